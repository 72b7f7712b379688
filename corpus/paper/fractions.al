-- Adding fractions with no garbage, from Hannah Earley, The ℵ Calculus (2020). It needs --implicit-dup.
-- The paper gives the first rule's six sub-rules. The definitions that they call are written here.
--
-- (Frac p q) is p / (q + 1) in lowest terms. The integer p is (Plus n) for n, or (Minus n) for -(n + 1).
-- Adding cancels a factor g, and taking away again cancels g'. As g g' = (q + 1)², each clears the other.
--
-- The dots are added. Without them, the cheapest route runs each addition twice and never squares.

import "square.al";

data Frac p q; data Plus n; data Minus n;

a/b `+ (Frac p q)` c/d:
    p - p'.
    a/b `~ (Frac p q)` c/d g...
    c/d `~ (Frac p' q)` a/b g'...
    (S q) `Sq` q2.
    g' `* g` q2.
    g `* g'` q2.
    -- Adds over the product of the denominators, and cancels g.
    (Frac a b) `~ (Frac p q)` c/d g:
        a `Scale (S q)` aq.
        p `Scale (S b)` pb.
        aq `Shift pb` n.
        (S b) `* (S q)` d.
        n d `Cancel` c/d g.

-- 1/6 + 1/3 = 1/2, and 1/2 - 3/4 = -1/4.
-- expect > (Frac (Plus 1) 5) `+ (Frac (Plus 1) 2)` (Frac (Plus 1) 1)
-- expect < (Frac (Plus 1) 5) `+ (Frac (Plus 1) 2)` (Frac (Plus 1) 1)
-- expect > (Frac (Plus 1) 1) `+ (Frac (Minus 2) 3)` (Frac (Minus 0) 3)
-- 2/4 is not in lowest terms.
-- expect stall > (Frac (Plus 2) 3) `+ (Frac (Plus 1) 2)` x
-- law commutative: a (S b) `Cancel` x g. c (S d) `Cancel` y h. x `+ y` z. y `+ x` z.

-- n / d is the fraction, once g is cancelled.
n d `Cancel` (Frac p q) g:
    `Magnitude n` m.
    `Gcd m d` g.
    p `Scale g` n.
    (S q) `* g` d.

-- Integers: negation, magnitude, multiplication by a positive number, addition, and the successor.
(Plus Z) - (Plus Z);
(Plus (S n)) - (Minus n);
(Minus n) - (Plus (S n));

`Magnitude (Plus n)` m:
    `Dup n` m.
`Magnitude (Minus n)` (S m):
    `Dup n` m.

(Plus n) `Scale k` (Plus m):
    n `* k` m.
(Minus n) `Scale k` (Minus m):
    (S n) `* k` (S m).

i `Shift (Plus Z)` i;
i `Shift (Plus (S n))` k:
    i `Next` j.
    j `Shift (Plus n)` k.
i `Shift (Minus n)` k:
    k `Shift (Plus (S n))` i.

(Plus n) `Next` (Plus (S n));
(Minus Z) `Next` (Plus Z);
(Minus (S n)) `Next` (Minus n);

-- Naturals: multiplication by a positive number, and Euclid's algorithm by subtraction.
Z `* (S k)` Z;
(S n) `* (S k)` (S m'):
    n `* (S k)` m.
    k m + k m'.

`Gcd Z b` g:
    `Dup b` g.
`Gcd (S a) Z` (S g):
    `Dup a` g.
`Gcd (S a) (S b)` g:
    `~Least a b` least.
    `~Gap a b` gap.
    `Gcd (S least) gap` g..
    `~Least Z b` Z;
    `~Least (S a) Z` Z;
    `~Least (S a) (S b)` (S n):
        `~~Least a b` n.
    `~Gap Z b` n:
        `Dup b` n.
    `~Gap (S a) Z` (S n):
        `Dup a` n.
    `~Gap (S a) (S b)` n:
        `~~Gap a b` n.

-- expect > `Gcd 12 18` 6
