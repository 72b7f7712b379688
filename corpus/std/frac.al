-- Fractions in lowest terms, with no garbage.

import "std/int";

-- `(Frac (Minus 1) 2)` is -1/2. The denominator is positive, and has no factor in common with the
-- numerator. `FracAdd` and `FracMul` stall on an input that is not in lowest terms.
:: type Fraction = (Frac Int Nat);
data Frac numerator denominator;

-- Trades a numerator and a denominator for their fraction and the factor that was cancelled.
:: Int Nat `Reduce` Fraction Nat;
n (S d) `Reduce` (Frac p q) g:
    `Abs n` m.
    `Gcd m (S d)` g.
    p `IntMul (Plus g)` n.
    q `Mul g` (S d).
-- expect > (Minus 6) 8 `Reduce` (Frac (Minus 3) 4) 2
-- law lowest terms: n d `Reduce` (Frac p q) g. p q `Reduce` (Frac p q) 1.

-- Changes the sign.
:: Fraction `FracNegate` Fraction;
(Frac p q) `FracNegate` (Frac p' q):
    p `Negate` p'.
-- expect > (Frac (Plus 1) 2) `FracNegate` (Frac (Minus 1) 2)
-- law additive inverse: n d `Reduce` x g. x `FracNegate` y. x `FracAdd y` (Frac (Plus 0) 1).

-- One over a fraction that is not zero.
:: Fraction `Reciprocal` Fraction;
(Frac (Plus (S p)) (S q)) `Reciprocal` (Frac (Plus (S q)) (S p));
(Frac (Minus (S p)) (S q)) `Reciprocal` (Frac (Minus (S q)) (S p));
-- expect > (Frac (Minus 2) 3) `Reciprocal` (Frac (Minus 3) 2)
-- law multiplicative inverse: x `Reciprocal` y. `FracProduct x y` (Frac (Plus 1) 1).

-- The sum of two fractions.
:: `FracSum Fraction Fraction` Fraction;
`FracSum (Frac a b) (Frac c d)` z':
    a `IntMul (Plus d)` ad.
    c `IntMul (Plus b)` cb.
    ad `IntAdd cb` n.
    `Product b d` bd.
    n bd `Reduce` z g.
    `Dup z` z'.
-- expect > `FracSum (Frac (Plus 1) 6) (Frac (Plus 1) 3)` (Frac (Plus 1) 2)
-- law commutative: `FracSum x y` z. `FracSum y x` z.

-- The product of two fractions, either of which may be zero.
:: `FracProduct Fraction Fraction` Fraction;
`FracProduct (Frac a b) (Frac c d)` z':
    `IntProduct a c` n.
    `Product b d` bd.
    n bd `Reduce` z g.
    `Dup z` z'.
-- expect > `FracProduct (Frac (Plus 2) 3) (Frac (Minus 3) 4)` (Frac (Minus 1) 2)
-- law one is neutral: n d `Reduce` x g. `FracProduct x (Frac (Plus 1) 1)` x.

-- Adds in place. Backward it subtracts.
:: Fraction `FracAdd Fraction` Fraction;
x `FracAdd y` z:
    `FracSum x y` z.
    -- As z - y is x, undoing that sum clears x.
    y `FracNegate` minus.
    `FracSum z minus` x.
-- expect > (Frac (Plus 1) 2) `FracAdd (Frac (Minus 3) 4)` (Frac (Minus 1) 4)
-- expect stall > (Frac (Plus 2) 4) `FracAdd (Frac (Plus 1) 3)` z
-- law agrees with FracSum: x `FracAdd y` z. `FracSum y x` z.

-- Multiplies in place by a fraction that is not zero. Backward it divides.
:: Fraction `FracMul Fraction` Fraction;
x `FracMul y` z:
    `FracProduct x y` z.
    y `Reciprocal` over.
    `FracProduct z over` x.
-- expect < (Frac (Plus 2) 3) `FracMul (Frac (Plus 3) 4)` (Frac (Plus 1) 2)
-- law agrees with FracProduct: x `FracMul y` z. `FracProduct y x` z.

-- How the first fraction stands to the second.
:: `FracCompare Fraction Fraction` Order;
`FracCompare (Frac a b) (Frac c d)` o:
    a `IntMul (Plus d)` ad.
    c `IntMul (Plus b)` cb.
    `IntCompare ad cb` o.
-- expect > `FracCompare (Frac (Plus 2) 3) (Frac (Plus 3) 4)` LT
-- law antisymmetric: `FracCompare x y` o. o `Flip` o'. `FracCompare y x` o'.
