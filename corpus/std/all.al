-- The whole standard library.

import "std/bool";
import "std/nat";
import "std/binary";
import "std/int";
import "std/frac";
import "std/list";
import "std/sort";
import "std/text";
import "std/combinator";
