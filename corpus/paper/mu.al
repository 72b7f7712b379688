-- The μ-recursive functions, from Hannah Earley, The ℵ Calculus (2020).
-- xs `Mu f` y h applies the function f to the numbers xs, and gives y with the garbage h.
-- Mended: the loop of Proj moves x; in Sub, xs stands outside the list pattern.

data Const n;   -- C(xs) = n
data Succ;      -- S(x) = x + 1
data Proj i;    -- P(xs) = the ith of xs, from 1
data Sub g fs;  -- g(f1(xs), …, fn(xs))
data Rec f g;   -- r(0, xs) = f(xs), and r(n + 1, xs) = g(n, r(n, xs), xs)
data Minim f;   -- the least n with f(n, xs) = 0
data Garbage; data Garbage a; data Garbage a b; data Garbage a b c;

xs `Mu (Const n)` n' (Garbage xs):
    `Dup n` n'.

[x] `Mu Succ` (S x) (Garbage);

xs `Mu (Proj i)` y (Garbage ys zs):
    `Dup i` i'.
    ! ~Go i' [] xs = ~Go Z [y . ys] zs.
      ~Go (S n) ys [x . xs] = ~Go n [x . ys] xs;

xs `Mu (Sub g fs)` z (Garbage xs h hs):
    ys `Mu g` z h.
    `~Go fs xs` ys hs.
    `~Go [] xs` [] [];
    `~Go [f . fs] xs` [y . ys] [h . hs]:
        `Dup xs` xs'.
        xs' `Mu f` y h.
        `~~Go fs xs` ys hs.

[n . xs] `Mu (Rec f g)` y (Garbage n' xs hs):
    `Dup xs` xs'.
    xs' `Mu f` x h.
    ! ~Go n Z g x xs [h] = ~Go Z n' g y xs hs.
      ~Go (S n) m g x xs hs = ~Go n (S m) g y xs [h . hs]:
        `Dup m` m'. `Dup xs` xs'.
        [m' x . xs'] `Mu g` y h.

xs `Mu (Minim f)` i (Garbage xs hs):
    ! ~Go f Z xs (S Z) [] = ~Go f (S i) xs Z hs.
      ~Go f i xs (S n) hs = ~Go f (S i) xs y [n h . hs]:
        `Dup i` i'. `Dup xs` xs'.
        [i' . xs'] `Mu f` y h.

-- The paper's three functions.
`Add` (Rec (Proj 1) (Sub Succ [(Proj 2)]));
`Mul` (Rec (Const 0) (Sub add [(Proj 2) (Proj 3)])):
    `Add` add.
`Fac` (Rec (Const 1) (Sub mul [(Proj 2) (Sub Succ [(Proj 1)])])):
    `Mul` mul.

-- Applies one of them by name.
xs `Apply name` y h:
    `name` f.
    xs `Mu f` y h.

-- expect > [3 4] `Apply Add` 7 h
-- expect > [3 4] `Apply Mul` 12 h
-- expect > [4] `Apply Fac` 24 h
-- The least n that makes this function 0 is 1, as it is 1 at 0 and 0 after that.
-- expect > [] `Mu (Minim (Rec (Const 1) (Const 0)))` 1 h
-- law addition commutes: [a b] `Apply Add` c h. [b a] `Apply Add` c h'.
