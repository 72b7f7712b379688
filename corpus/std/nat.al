-- Natural numbers in unary, written `0`, `1`, `2`. The time that they take grows with their value.

import "std/bool";

-- Adds in place. Backward it subtracts, and stalls below zero.
:: Nat `Add Nat` Nat;
b `Add Z` b;
b `Add (S a)` (S c):
    b `Add a` c.
-- expect > 3 `Add 4` 7
-- expect stall < n `Add 5` 2
-- law commutative: b `Add a` c. a `Add b` c.
-- law associative: a `Add b` ab. ab `Add c` abc. b `Add c` bc. a `Add bc` abc.

-- Multiplies in place by a number that is not zero. Backward it divides, and stalls on a remainder.
:: Nat `Mul Nat` Nat;
Z `Mul (S a)` Z;
(S b) `Mul (S a)` (S c'):
    b `Mul (S a)` c.
    c `Add a` c'.
-- expect > 6 `Mul 7` 42
-- expect stall < n `Mul 7` 43
-- law agrees with Product: b `Mul a` c. `Product a b` c.

-- The product of two numbers, either of which may be zero.
:: `Product Nat Nat` Nat;
`Product Z b` Z;
`Product (S a) b` c:
    `Product a b` p.
    p `Add b` c.
-- expect > `Product 0 5` 0
-- law commutative: `Product a b` c. `Product b a` c.

-- Trades a number for its quotient and remainder. The divisor is not zero.
:: Nat `DivMod Nat` Nat Nat;
n `DivMod (S d)` q r:
    `Less n (S d)` small.
    n small `~Step (S d)` q r.
    n True `~Step d` Z n;
    n False `~Step d` (S q) r:
        m `Add d` n.
        m `DivMod d` q r.
-- expect > 17 `DivMod 5` 3 2
-- expect stall < n `DivMod 5` 2 7
-- law division: n `DivMod d` q r. q `Mul d` m. m `Add r` n. `Less r d` True.

-- Squares in place. Backward it takes an exact root.
:: Nat `Square` Nat;
n `Square` m:
    ! ~Go n Z = ~Go Z m.
      ~Go (S n) m = ~Go n (S m''):
        m `Add n` m'.
        m' `Add n` m''.
-- expect < 12 `Square` 144
-- law agrees with Product: n `Square` m. `Product n n` m.

-- The greatest common divisor, by Euclid's algorithm.
:: `Gcd Nat Nat` Nat;
`Gcd a Z` g:
    `Dup a` g.
`Gcd a (S b)` g:
    a `DivMod (S b)` q r.
    `Gcd (S b) r` g..
-- expect > `Gcd 12 18` 6
-- law commutative: `Gcd a b` g. `Gcd b a` g.
-- law divides both: `Gcd (S a) b` g. (S a) `DivMod g` p 0. b `DivMod g` q 0.

-- How the first number stands to the second.
:: `Compare Nat Nat` Order;
`Compare Z Z` EQ;
`Compare Z (S b)` LT;
`Compare (S a) Z` GT;
`Compare (S a) (S b)` o:
    `Compare a b` o.
-- expect > `Compare 2 3` LT
-- law antisymmetric: `Compare a b` o. o `Flip` o'. `Compare b a` o'.

-- Whether the first number is less than the second.
:: `Less Nat Nat` Bool;
`Less a Z` False;
`Less Z (S b)` True;
`Less (S a) (S b)` p:
    `Less a b` p.
-- expect > `Less 3 3` False
-- law agrees with Compare: `Less a b` p. `Compare a b` o. `IsLess o` p.
