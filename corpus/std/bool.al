-- Booleans, and the outcome of a comparison.

-- Less than, equal to, or greater than.
:: type Order = LT | EQ | GT;

-- Negation.
:: Bool `Not` Bool;
False `Not` True;
True `Not` False;
-- expect > True `Not` False
-- law involution: a `Not` b. b `Not` a.

-- Conjunction. It keeps both of its arguments.
:: `And Bool Bool` Bool;
`And False False` False;
`And False True` False;
`And True False` False;
`And True True` True;
-- expect > `And True False` False
-- law commutative: `And a b` c. `And b a` c.

-- Disjunction. It keeps both of its arguments.
:: `Or Bool Bool` Bool;
`Or False False` False;
`Or False True` True;
`Or True False` True;
`Or True True` True;
-- expect > `Or True False` True
-- law De Morgan: `Or a b` c. a `Not` a'. b `Not` b'. c `Not` c'. `And a' b'` c'.

-- Exclusive or, in place: the controlled-not gate.
:: Bool `Xor Bool` Bool;
False `Xor False` False;
True `Xor False` True;
False `Xor True` True;
True `Xor True` False;
-- expect > True `Xor True` False
-- law involution: b `Xor a` c. c `Xor a` b.

-- Exchanges two values if the condition holds: the Fredkin gate.
:: a a `SwapIf Bool` a a;
x y `SwapIf False` x y;
x y `SwapIf True` y x;
-- expect > 1 2 `SwapIf True` 2 1
-- law involution: x y `SwapIf c` u v. u v `SwapIf c` x y.

-- Whether two terms are the same.
:: `Equal a a` Bool;
magic "data.any.eq" `Equal x y` p;
-- expect > `Equal "ab" "ab"` True
-- expect > `Equal 1 2` False
-- law symmetric: `Equal x y` p. `Equal y x` p.

-- The outcome of the same comparison, made the other way round.
:: Order `Flip` Order;
LT `Flip` GT;
EQ `Flip` EQ;
GT `Flip` LT;
-- expect > LT `Flip` GT
-- law involution: a `Flip` b. b `Flip` a.

-- Whether an outcome is `LT`.
:: `IsLess Order` Bool;
`IsLess LT` True;
`IsLess EQ` False;
`IsLess GT` False;
-- expect > `IsLess EQ` False
-- law asymmetric: `IsLess o` True. o `Flip` o'. `IsLess o'` False.
