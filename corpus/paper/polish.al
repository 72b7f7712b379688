-- Trees to Polish notation and back with no garbage, from Hannah Earley, The ℵ Calculus (2020).
-- Each node becomes a pair of its label and its number of children.
-- Mended: the second call of PolishReads yields xs''.

data Tree x ts;
data , a b;

t `Polish` p:
    p `PolishRead` [] t.

-- Reads one tree from the front of a list.
[(, x n) . xs] `PolishRead` xs' (Tree x ts):
    xs n `PolishReads` xs' ts.

-- Reads n trees.
xs Z `PolishReads` xs [];
xs (S n) `PolishReads` xs'' [t . ts]:
    xs `PolishRead` xs' t.
    xs' n `PolishReads` xs'' ts.

-- The paper's (3 + 4) × 7 - 2^5:
-- expect > (Tree Sub [(Tree Mul [(Tree Add [(Tree 3 []) (Tree 4 [])]) (Tree 7 [])])
--     (Tree Pow [(Tree 2 []) (Tree 5 [])])]) `Polish`
--     [(, Sub 2) (, Mul 2) (, Add 2) (, 3 0) (, 4 0) (, 7 0) (, Pow 2) (, 2 0) (, 5 0)]
-- expect stall < t `Polish` [(, Add 2) (, 3 0)]
-- law a parent goes first: t `Polish` p. (Tree Root [t]) `Polish` [(, Root 1) . p].
