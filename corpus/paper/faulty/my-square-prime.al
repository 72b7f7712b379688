-- What Hannah Earley, The ℵ Calculus (2020) forbids: Lena looks inside the loop of Sq.
-- The nested term is built in a state that is not halting, and `aleph verify` reports it.
-- Mended: the last rule ends in `() n' m' MySquare'`.

import "../square.al";

! MySquare' n m (); ! () n m MySquare';

MySquare' n m () = MySquare' (Sq n m Sq) MySquare';
MySquare' (Sq n' m' Sq) MySquare' = () n' m' MySquare';

-- expect stall > 3 0 `MySquare'` n m
