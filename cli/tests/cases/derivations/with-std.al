-- Its own definitions and local atoms are numbered after all of the library's.

import "std";

xs `Mirror` ys:
    xs `Reverse` zs.
    zs `Map ~Flip` ys.
    b `~Flip` c: b `Not` c.
