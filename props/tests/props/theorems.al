-- Laws that need each means of the prover. Those named `false …` must be refuted.

:: Nat `Add Nat` Nat;
b `Add Z` b;
b `Add (S a)` (S c): b `Add a` c.

:: `Le Nat Nat` Bool;
`Le Z b` True;
`Le (S a) Z` False;
`Le (S a) (S b)` p: `Le a b` p.

:: `Count [a]` Nat;
`Count []` Z;
`Count [x . xs]` (S n): `Count xs` n.

:: `Join [a] [a]` [a];
`Join [] ys` zs: `Dup ys` zs.
`Join [x . xs] ys` [y . zs]: `Dup x` y. `Join xs ys` zs.

xs `Reverse` ys:
    ! ~Go xs [] = ~Go [] ys.
      ~Go [x . xs] ys = ~Go xs [x . ys];

[] `Map f` [];
[x . xs] `Map f` [y . ys]: x `f` y. xs `Map f` ys.

True `Not` False;
False `Not` True;

magic "data.any.eq" `Same x y` p;

-- law nested induction: b `Add a` c. a `Add b` c.
-- law two premises: `Le a b` True. `Le b c` True. => `Le a c` True.
-- law an equality: `Le a b` True. `Le b a` True. => a == b.
-- law an inequality: `Le a b` False. => a != b.
-- law backward: < b `Add a` c. => `Le a c` True.
-- law halts: halt > b `Add a` c.
-- law a lemma: `Join xs ys` us. `Count us` n. `Join ys xs` vs. `Count vs` n.
-- law a loop undone: xs `Reverse` ys. ys `Reverse` xs.
-- law a parameter: xs `Map f` ys. `Count xs` n. `Count ys` n.
-- law a named parameter: xs `Map Not` ys. ys `Map Not` xs.
-- law a primitive: `Same x y` p. `Same y x` p.
-- law false at once: `Le a b` p. `Le b a` p.
-- law false when large: `Count xs` n. `Le n 12` True.
-- law false by stalling: halt < b `Add a` c.
