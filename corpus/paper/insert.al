-- Comparisons, and insertion into a sorted list, from Hannah Earley, The ℵ Calculus (2020).
-- Both of the paper's insertion sorts use them. It writes <= and >= as ≤ and ≥.

False `Not` True;
True `Not` False;

-- law involution: a `Not` b. b `Not` a.

`< m Z` False;
`< Z (S n)` True;
`< (S m) (S n)` b:
    `< m n` b.

`<= m n` b': `< n m` b. b `Not` b'.
`> m n` b:   `< n m` b.
`>= m n` b': `< m n` b. b `Not` b'.

-- expect > `< 2 3` True
-- expect > `>= 2 3` False
-- law converse: `<= m n` b. `>= n m` b.
-- law complement: `> m n` b. b `Not` b'. `<= m n` b'.

-- Puts x before the first y for which `p x y` holds, and says where that was.
x [] `Insert p` Z [x];
x [y . ys] `Insert p` n [z z' . zs]:
    `p x y` b.
    x [y . ys] b `Insert' p` n [z z' . zs].

x [y . ys] True `Insert' p` Z [x y . ys];
x [y . ys] False `Insert' p` (S n) [y . zs]:
    x ys `Insert p` n zs.

-- expect > 4 [1 3 5] `Insert <` 2 [1 3 4 5]
