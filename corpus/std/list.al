-- Lists and pairs.

import "std/nat";

data Pair a b;

-- The number of items.
:: `Length [a]` Nat;
`Length []` Z;
`Length [x . xs]` (S n):
    `Length xs` n.
-- expect > `Length "abc"` 3
-- law kept by Reverse: `Length xs` n. xs `Reverse` ys. `Length ys` n.

-- The same items in the opposite order.
:: [a] `Reverse` [a];
xs `Reverse` ys:
    ! ~Go xs [] = ~Go [] ys.
      ~Go [x . xs] ys = ~Go xs [x . ys];
-- expect > [1 2 3] `Reverse` [3 2 1]
-- law involution: xs `Reverse` ys. ys `Reverse` xs.

-- Joins two lists, and gives the length of the first. Backward it splits a list at that place.
:: [a] [a] `Append` Nat [a];
[] ys `Append` Z ys;
[x . xs] ys `Append` (S n) [x . zs]:
    xs ys `Append` n zs.
-- expect < [1 2] [3] `Append` 2 [1 2 3]
-- law lengths add: xs ys `Append` m zs. `Length ys` n. m `Add n` k. `Length zs` k.

-- Joins many lists, and gives their lengths. Backward it cuts a list into pieces of those lengths.
:: [[a]] `Concat` [Nat] [a];
[] `Concat` [] [];
[xs . xss] `Concat` [n . ns] zs:
    xss `Concat` ns ys.
    xs ys `Append` n zs.
-- expect > [[1 2] [] [3]] `Concat` [2 0 1] [1 2 3]
-- law lengths add: xss `Concat` ns ys. 0 `Fold Add ns` n. `Length ys` n.

-- Pairs up two lists of one length.
:: [a] [b] `Zip` [(Pair a b)];
[] [] `Zip` [];
[x . xs] [y . ys] `Zip` [(Pair x y) . zs]:
    xs ys `Zip` zs.
-- expect > [1 2] "ab" `Zip` [(Pair 1 'a) (Pair 2 'b)]
-- law keeps the length: xs `Reverse` ys. xs ys `Zip` zs. `Length xs` n. `Length zs` n.

-- Applies a relation to each item.
:: [a] `Map f` [b]:
::     a `f` b.
[] `Map f` [];
[x . xs] `Map f` [y . ys]:
    x `f` y.
    xs `Map f` ys.
-- expect > [1 2 3] `Map (Add 10)` [11 12 13]
-- law commutes with Reverse: xs `Map f` ys. xs `Reverse` xs'. ys `Reverse` ys'. xs' `Map f` ys'.

-- Changes a value by each item in turn, from the first. It keeps the list.
:: b `Fold f [a]` b:
::     b `f a` b.
y `Fold f []` y;
y `Fold f [x . xs]` y'':
    y `f x` y'.
    y' `Fold f xs` y''.
-- expect > 1 `Fold Mul [2 3 4]` 24
-- law a sum has no order: 0 `Fold Add ns` n. ns `Reverse` ms. 0 `Fold Add ms` n.

-- Makes one list of two. Each flag says where the next item comes from: `False` is the first list.
:: [a] [a] `Interleave [Bool]` [a];
[] [] `Interleave []` [];
[x . xs] ys `Interleave [False . bs]` [x . zs]:
    xs ys `Interleave bs` zs.
xs [y . ys] `Interleave [True . bs]` [y . zs]:
    xs ys `Interleave bs` zs.
-- expect > [1 2] [9] `Interleave [False True False]` [1 9 2]
-- law symmetric: zs `Partition IsLess` bs xs ys. bs `Map Not` cs. ys xs `Interleave cs` zs.

-- Parts a list into the items that fail a test and those that pass, and gives each item's verdict.
:: [a] `Partition p` [Bool] [a] [a]:
::     `p a` Bool.
xs `Partition p` bs failed passed:
    `~Test p xs` bs.
    failed passed `Interleave bs` xs.
    `~Test p []` [];
    `~Test p [x . xs]` [b . bs]:
        `p x` b.
        `~~Test p xs` bs.
-- expect > [GT LT EQ] `Partition IsLess` [False True False] [GT EQ] [LT]
-- law idempotent: xs `Partition IsLess` bs failed passed. passed `Partition IsLess` cs [] passed.
