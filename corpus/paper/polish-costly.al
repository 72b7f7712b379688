-- Polish notation as a functional programmer would first write it, from the supplement of
-- Hannah Earley, The ℵ Calculus (2020). It needs --implicit-dup. polish.al is the better program.
--
-- ConcatMap leaves the lengths ls as garbage. PolishReads makes the same garbage, and so can clear it.
-- A route that ran ConcatMap twice would take time exponential in the tree's depth, hence its two dots.
--
-- Mended: `Length ts` for `Length xs`; Polish passes the remainder [] to PolishReads, whose second call
-- yields xs''; two heads of Map end in a colon; the last head of Concat has its brackets.

data Tree x ts;
data , a b;

(Tree x ts) `Polish` [(, x n) . p]:
    `Length ts` n.
    ts `ConcatMap Polish` p ls..
    p `PolishReads n` [] ts ls.

-- expect > (Tree Mul [(Tree Add [(Tree 3 []) (Tree 4 [])]) (Tree 7 [])]) `Polish`
--     [(, Mul 2) (, Add 2) (, 3 0) (, 4 0) (, 7 0)]
-- expect < (Tree Add [(Tree 3 []) (Tree 4 [])]) `Polish` [(, Add 2) (, 3 0) (, 4 0)]
-- law one pair a node: t `Polish` p. `TreeSize t` n. `Length p` n.

[(, x n) . xs] `PolishRead` xs' (Tree x ts) (S l):
    xs `PolishReads n` xs' ts ls.
    `Length ls` n.
    `Sum ls` l.
    `Map TreeSize ts` ls.

xs `PolishReads Z` xs [] [];
xs `PolishReads (S n)` xs'' [t . ts] [l . ls]:
    xs `PolishRead` xs' t l.
    xs' `PolishReads n` xs'' ts ls.

`TreeSize t` n:
    Z `TreeSize' t` n.

n `TreeSize' (Tree x ts)` (S n'):
    n `~Go ts` n'.
    n `~Go []` n;
    n `~Go [t . ts]` n'':
        n `TreeSize' t` n'.
        n' `~~Go ts` n''.

`Length []` Z;
`Length [x . xs]` (S l):
    `Length xs` l.

`Sum []` Z;
`Sum [Z . ns]` s:
    `Sum ns` s.
`Sum [(S n) . ns]` (S s):
    `Sum [n . ns]` s.

[] `Map f` [];
[x . xs] `Map f` [y . ys]:
    x `f` y.
    xs `Map f` ys.

-- The Map that keeps its list.
`Map f []` [];
`Map f [x . xs]` [y . ys]:
    `f x` y.
    `Map f xs` ys.

[] `Concat` [] [];
[[] . xss] `Concat` ys [Z . ls]:
    xss `Concat` ys ls.
[[x . xs] . xss] `Concat` [x . ys] [(S l) . ls]:
    [xs . xss] `Concat` ys [l . ls].

xs `ConcatMap f` ys ls:
    xs `Map f` yss.
    yss `Concat` ys ls.

-- law lengths add up: xss `Concat` ys ls. `Sum ls` n. `Length ys` n.
