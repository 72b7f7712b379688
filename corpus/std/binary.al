-- Natural numbers in binary, for large values. `Binary`, `BinDecimal` and `BinDigits` convert to them.

import "std/nat";

-- The bits 0 and 1.
:: type Bit = O | I;

-- A positive number lists its bits from the lowest, and leaves out the leading one. So 1 is `(Pos [])`,
-- 6 is `(Pos [O I])`, and every value of the type is a different number.
:: type Bin = Zero | (Pos [Bit]);
data Pos bits;

-- The same number in unary and in binary.
:: Nat `Binary` Bin;
Z `Binary` Zero;
(S n) `Binary` (Pos bs):
    n `Binary` b.
    b `BinSucc` (Pos bs).
-- expect > 6 `Binary` (Pos [O I])
-- law doubling shifts: (S n) `Binary` (Pos bs). (S n) `Mul 2` m. m `Binary` (Pos [O . bs]).

-- Trades a number for its lowest bit and the rest.
:: Bin `Halve` Bit Bin;
Zero `Halve` O Zero;
(Pos []) `Halve` I Zero;
(Pos [b . bs]) `Halve` b (Pos bs);
-- expect > (Pos [O I]) `Halve` O (Pos [I])
-- law halves: n `Binary` a. a `Halve` bit h. n `DivMod 2` q r. q `Binary` h.

-- Adds one.
:: Bin `BinSucc` Bin;
Zero `BinSucc` (Pos []);
(Pos bs) `BinSucc` (Pos [c . cs]):
    bs `~Carry` [c . cs].
    [] `~Carry` [O];
    [O . bs] `~Carry` [I . bs];
    [I . bs] `~Carry` [O c . cs]:
        bs `~~Carry` [c . cs].
-- expect > (Pos [I]) `BinSucc` (Pos [O O])
-- law adds one: a `BinSucc` b. a `BinAdd (Pos [])` b.

-- Adds in place, in linear time. Backward it subtracts, and stalls below zero.
:: Bin `BinAdd Bin` Bin;
b `BinAdd Zero` b;
b `BinAdd (Pos as)` c:
    (Pos as) `Halve` x a/2.
    b `Halve` y b/2.
    b/2 `BinAdd a/2` sum..
    t `Halve` y sum.
    t `~AddBit x` c.
    t `~AddBit O` t;
    t `~AddBit I` c:
        t `BinSucc` c.
-- expect > (Pos [I]) `BinAdd (Pos [I])` (Pos [O I])
-- law commutative: b `BinAdd a` c. a `BinAdd b` c.
-- law agrees with Add: m `Add n` k. m `Binary` a. n `Binary` b. k `Binary` c. a `BinAdd b` c.

-- Multiplies in place by a number that is not zero. Backward it divides, and stalls on a remainder.
:: Bin `BinMul Bin` Bin;
b `BinMul a` c:
    c `BinDivMod a` b Zero.
-- expect > (Pos [I]) `BinMul (Pos [O])` (Pos [O I])
-- law distributive: a `BinMul k` ak. b `BinMul k` bk. a `BinAdd b` c. c `BinMul k` ck. ak `BinAdd bk` ck.

-- The product of two numbers, either of which may be zero.
:: `BinProduct Bin Bin` Bin;
`BinProduct Zero b` Zero;
`BinProduct (Pos as) b` c:
    `Dup b` b'.
    b' `BinMul (Pos as)` c.
-- expect > `BinProduct Zero (Pos [])` Zero
-- law commutative: `BinProduct a b` c. `BinProduct b a` c.

-- Trades a number for its quotient and remainder, in quadratic time. The divisor is not zero.
:: Bin `BinDivMod Bin` Bin Bin;
n `BinDivMod (Pos ds)` q r:
    `BinLess n (Pos ds)` small.
    n small `~Step ds` q r.
    n True `~Step ds` Zero n;
    -- Dividing by twice the divisor gives all of the quotient but its lowest bit.
    n False `~Step ds` (Pos qs) r:
        n `BinDivMod (Pos [O . ds])` q/2 t..
        `BinLess t (Pos ds)` small.
        t small `~~Reduce (Pos ds)` bit r.
        (Pos qs) `Halve` bit q/2.
    t True `~Reduce d` O t;
    t False `~Reduce d` I r:
        r `BinAdd d` t.
-- expect > (Pos [I I]) `BinDivMod (Pos [O])` (Pos [I]) (Pos [])
-- law division: n `BinDivMod d` q r. q `BinMul d` m. m `BinAdd r` n. `BinLess r d` True.

-- How the first number stands to the second.
:: `BinCompare Bin Bin` Order;
`BinCompare Zero Zero` EQ;
`BinCompare Zero (Pos bs)` LT;
`BinCompare (Pos as) Zero` GT;
`BinCompare (Pos as) (Pos bs)` o:
    `~Bits as bs EQ` o.
    -- The last argument is how the lower bits compared.
    `~Bits [] [] low` o:
        `Dup low` o.
    `~Bits [] [b . bs] low` LT;
    `~Bits [a . as] [] low` GT;
    `~Bits [O . as] [O . bs] low` o:
        `~~Bits as bs low` o.
    `~Bits [O . as] [I . bs] low` o:
        `~~Bits as bs LT` o.
    `~Bits [I . as] [O . bs] low` o:
        `~~Bits as bs GT` o.
    `~Bits [I . as] [I . bs] low` o:
        `~~Bits as bs low` o.
-- expect > `BinCompare (Pos [I O]) (Pos [O I])` LT
-- law agrees with Compare: `Compare m n` o. m `Binary` a. n `Binary` b. `BinCompare a b` o.

-- Whether the first number is less than the second.
:: `BinLess Bin Bin` Bool;
`BinLess a b` p:
    `BinCompare a b` o.
    `IsLess o` p.
-- expect > `BinLess Zero (Pos [])` True
-- law below its successor: a `BinSucc` b. `BinLess a b` True. `BinLess b a` False.
