-- Merge sort, by any strict order `p`, such as `Less` or `BinLess`.

import "std/list";

-- What a sort forgets: for each merge, its two halves' histories and its flags.
:: type History = Single | (Merged History History [Bool]);
data Merged first second flags;

-- A stable sort in O(n log n) comparisons. Backward it restores the order from the history.
:: [a] `MergeSort p` History [a]:
::     `p a a` Bool.
[] `MergeSort p` Single [];
[x] `MergeSort p` Single [x];
[x y . rest] `MergeSort p` (Merged first second flags) zs:
    `~Half [x y . rest]` n.
    xs ys `Append` n [x y . rest].
    xs `MergeSort p` first xs'.
    ys `MergeSort p` second ys'.
    xs' ys' `Merge p` flags zs.
    `~Half []` Z;
    `~Half [x]` Z;
    `~Half [x y . rest]` (S n):
        `~~Half rest` n.
-- expect > [3 1 2] `MergeSort Less` history [1 2 3]
-- law sorts: xs `MergeSort Less` h ys. `Sorted Less ys` True.
-- law order is forgotten: xs `MergeSort Less` h ys. xs `Reverse` xs'. xs' `MergeSort Less` h' ys.
-- law keeps the sum: xs `MergeSort Less` h ys. 0 `Fold Add xs` n. 0 `Fold Add ys` n.

-- Merges two sorted lists, and gives the flags for `Interleave`. A tie goes to the first list.
:: [a] [a] `Merge p` [Bool] [a]:
::     `p a a` Bool.
xs ys `Merge p` flags zs:
    `~Flags p xs ys` flags.
    xs ys `Interleave flags` zs.
    `~Flags p [] []` [];
    `~Flags p [x . xs] []` [False . bs]:
        `~~Flags p xs []` bs.
    `~Flags p [] [y . ys]` [True . bs]:
        `~~Flags p [] ys` bs.
    `~Flags p [x . xs] [y . ys]` [b . bs]:
        `p y x` b.
        `~~After b p [x . xs] [y . ys]` bs.
    `~After False p [x . xs] ys` bs:
        `~~Flags p xs ys` bs.
    `~After True p xs [y . ys]` bs:
        `~~Flags p xs ys` bs.
-- expect > [1 3] [1 2] `Merge Less` [False True True False] [1 1 2 3]
-- law keeps order: xs `MergeSort Less` g xs'. ys `MergeSort Less` h ys'. xs' ys' `Merge Less` bs zs. `Sorted Less zs` True.

-- Whether no item is less than the one before it.
:: `Sorted p [a]` Bool:
::     `p a a` Bool.
`Sorted p []` True;
`Sorted p [x]` True;
`Sorted p [x y . ys]` b:
    `p y x` falls.
    `~Rest falls p [y . ys]` b..
    `~Rest True p ys` False;
    `~Rest False p ys` b:
        `Sorted p ys` b.
-- expect > `Sorted Less [1 2 2 1]` False
-- law nothing to sort: `Sorted Less xs` True. xs `MergeSort Less` h xs.
