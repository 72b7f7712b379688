-- Relations made from relations.

import "std/list";

-- Changes nothing.
:: a `Identity` a;
x `Identity` x;
-- expect > 1 `Identity` 1
-- law maps to itself: xs `Map Identity` ys. xs `Identity` ys.

-- Runs a relation backward.
:: b `Inverse f` a:
::     a `f` b.
y `Inverse f` x:
    x `f` y.
-- expect > 49 `Inverse Square` 7
-- law involution: y `Inverse f` x. x `Inverse (Inverse f)` y.

-- Runs `f` and then `g`.
:: a `Compose f g` c:
::     a `f` b.
::     b `g` c.
x `Compose f g` z:
    x `f` y.
    y `g` z.
-- expect > 3 `Compose (Add 1) Square` 16
-- law inverts in the opposite order: x `Compose f g` z. z `Compose (Inverse g) (Inverse f)` x.

-- Runs a relation a number of times.
:: a `Iterate f Nat` a:
::     a `f` a.
x `Iterate f Z` x;
x `Iterate f (S n)` z:
    x `f` y.
    y `Iterate f n` z.
-- expect > 1 `Iterate (Mul 2) 5` 32
-- law counting adds: m `Iterate (Add 1) n` k. m `Add n` k.

-- Runs `f` on the first of a pair, and `g` on the second.
:: (Pair a b) `Both f g` (Pair c d):
::     a `f` c.
::     b `g` d.
(Pair x y) `Both f g` (Pair x' y'):
    x `f` x'.
    y `g` y'.
-- expect > (Pair 3 True) `Both Square Not` (Pair 9 False)
-- law inverts part by part: p `Both f g` q. q `Both (Inverse f) (Inverse g)` p.

-- Bennett's trick. It runs a relation whose first result is garbage, copies the second, and undoes the
-- run. That leaves the input in place of the garbage.
:: a `Bennett f` a b:
::     a `f` garbage b.
x `Bennett f` x y':
    x `f` garbage y.
    `Dup y` y'.
-- expect > 17 `Bennett (DivMod 5)` 17 2
-- law same answer: n `DivMod d` q r. n `Bennett (DivMod d)` n r.
