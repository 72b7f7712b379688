-- Lena's wrapper, from Hannah Earley, The ℵ Calculus (2020): a computation nested in a term.
-- Mended: the last rule ends in `() m MySquare`.

import "square.al";

! MySquare n (); ! () m MySquare;

MySquare n () = MySquare (Sq n ()) MySquare;
MySquare (() m Sq) MySquare = () m MySquare;

-- expect > 3 `MySquare` 9
-- expect < 3 `MySquare` 9
-- law same as Sq: n `Sq` m. n `MySquare` m.
