-- Integers, as a sign and a unary magnitude.

import "std/nat";

-- `(Plus 3)` is 3, and `(Minus 3)` is -3. Zero is `(Plus 0)`; `(Minus 0)` is not an integer.
:: type Int = (Plus Nat) | (Minus Nat);
data Plus n;
data Minus n;

-- The first natural number less the second.
:: `Difference Nat Nat` Int;
`Difference m Z` (Plus k):
    `Dup m` k.
`Difference Z (S n)` (Minus (S k)):
    `Dup n` k.
`Difference (S m) (S n)` i:
    `Difference m n` i.
-- expect > `Difference 2 5` (Minus 3)
-- law antisymmetric: `Difference m n` i. i `Negate` j. `Difference n m` j.

-- Changes the sign.
:: Int `Negate` Int;
(Plus Z) `Negate` (Plus Z);
(Plus (S n)) `Negate` (Minus (S n));
(Minus (S n)) `Negate` (Plus (S n));
-- expect > (Plus 3) `Negate` (Minus 3)
-- law additive inverse: i `Negate` j. i `IntAdd j` (Plus 0).

-- The magnitude.
:: `Abs Int` Nat;
`Abs (Plus n)` m:
    `Dup n` m.
`Abs (Minus (S n))` (S m):
    `Dup n` m.
-- expect > `Abs (Minus 3)` 3
-- law even: `Abs i` n. i `Negate` j. `Abs j` n.

-- Adds one.
:: Int `IntSucc` Int;
(Plus n) `IntSucc` (Plus (S n));
(Minus 1) `IntSucc` (Plus Z);
(Minus (S (S n))) `IntSucc` (Minus (S n));
-- expect > (Minus 1) `IntSucc` (Plus 0)
-- law adds one: `Difference m n` i. i `IntSucc` j. `Difference (S m) n` j.

-- Adds in place. Backward it subtracts.
:: Int `IntAdd Int` Int;
i `IntAdd (Plus Z)` i;
i `IntAdd (Plus (S n))` k:
    i `IntSucc` j.
    j `IntAdd (Plus n)` k.
i `IntAdd (Minus (S n))` k:
    k `IntAdd (Plus (S n))` i.
-- expect > (Plus 2) `IntAdd (Minus 5)` (Minus 3)
-- law commutative: `Difference a b` i. `Difference c d` j. i `IntAdd j` k. j `IntAdd i` k.

-- Multiplies in place by an integer that is not zero. Backward it divides, and stalls on a remainder.
:: Int `IntMul Int` Int;
(Plus n) `IntMul (Plus a)` (Plus m):
    n `Mul a` m.
(Minus (S n)) `IntMul (Plus a)` (Minus (S m)):
    (S n) `Mul a` (S m).
i `IntMul (Minus a)` k:
    i `Negate` j.
    j `IntMul (Plus a)` k.
-- expect > (Minus 2) `IntMul (Minus 3)` (Plus 6)
-- law agrees with IntProduct: i `IntMul a` k. `IntProduct a i` k.

-- The product of two integers, either of which may be zero.
:: `IntProduct Int Int` Int;
`IntProduct (Plus Z) i` (Plus Z);
`IntProduct (Plus (S a)) i` k:
    `Dup i` i'.
    i' `IntMul (Plus (S a))` k.
`IntProduct (Minus (S a)) i` k:
    `Dup i` i'.
    i' `IntMul (Minus (S a))` k.
-- expect > `IntProduct (Plus 0) (Minus 3)` (Plus 0)
-- law commutative: `Difference a b` i. `Difference c d` j. `IntProduct i j` k. `IntProduct j i` k.

-- How the first integer stands to the second.
:: `IntCompare Int Int` Order;
`IntCompare (Plus a) (Plus b)` o:
    `Compare a b` o.
`IntCompare (Plus a) (Minus (S b))` GT;
`IntCompare (Minus (S a)) (Plus b)` LT;
`IntCompare (Minus (S a)) (Minus (S b))` o:
    `Compare b a` o.
-- expect > `IntCompare (Minus 5) (Minus 2)` LT
-- law the sign of a difference: `Compare m n` o. `Difference m n` i. `IntCompare i (Plus 0)` o.
