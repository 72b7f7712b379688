-- Strings, and numbers as digits. A string is a list of characters: `"ab"` is `['a 'b]`.

import "std/binary";
import "std/int";
import "std/list";

-- A number below ten, and its character.
:: Nat `Digit` Char;
0 `Digit` '0;
1 `Digit` '1;
2 `Digit` '2;
3 `Digit` '3;
4 `Digit` '4;
5 `Digit` '5;
6 `Digit` '6;
7 `Digit` '7;
8 `Digit` '8;
9 `Digit` '9;
-- expect > 7 `Digit` '7
-- law a numeral of one digit: n `Digit` c. n `Decimal` [c].

-- A number's digits in a base of two or more, from the lowest. Zero has none.
:: Nat `Digits Nat` [Nat];
Z `Digits (S (S b))` [];
(S n) `Digits (S (S b))` [r . rs]:
    (S n) `DivMod (S (S b))` q r.
    q `Digits (S (S b))` rs.
-- expect > 6 `Digits 2` [0 1 1]
-- law multiplying shifts: (S n) `Digits b` ds. (S n) `Mul b` m. m `Digits b` [0 . ds].

-- Decimal digits from the lowest, and their numeral, which has no leading zero.
:: [Nat] `Numeral` [Char];
ds `Numeral` s:
    ds `Reverse` ds'.
    ds' `~Pad` ds''.
    ds'' `Map Digit` s.
    [] `~Pad` [Z];
    [(S d) . ds] `~Pad` [(S d) . ds];
-- expect > [0 2 1] `Numeral` "120"
-- expect stall < ds `Numeral` "007"
-- law a character a digit: (S n) `Digits 10` ds. ds `Numeral` s. `Length ds` k. `Length s` k.

-- Writes a number in decimal. Backward it reads one.
:: Nat `Decimal` [Char];
n `Decimal` s:
    n `Digits 10` ds.
    ds `Numeral` s.
-- expect < 120 `Decimal` "120"
-- law agrees with BinDecimal: n `Decimal` s. n `Binary` b. b `BinDecimal` s.

-- Writes an integer in decimal, always with a sign.
:: Int `IntDecimal` [Char];
(Plus n) `IntDecimal` ['+ . s]:
    n `Decimal` s.
(Minus (S n)) `IntDecimal` ['- . s]:
    (S n) `Decimal` s.
-- expect > (Minus 12) `IntDecimal` "-12"
-- law a sign and a magnitude: i `IntDecimal` [sign . s]. `Abs i` n. n `Decimal` s.

-- Writes a binary number in decimal. Backward it reads one.
:: Bin `BinDecimal` [Char];
b `BinDecimal` s:
    b `~Digits` ds.
    ds `Numeral` s.
    Zero `~Digits` [];
    (Pos bs) `~Digits` [d . ds]:
        (Pos bs) `BinDivMod (Pos [O I O])` q r.
        d `Binary` r.
        q `~~Digits` ds.
-- expect > (Pos [O O O O O O O O O O]) `BinDecimal` "1024"
-- law ten times adds a zero: (Pos bs) `BinDecimal` s. s "0" `Append` n s'. (Pos bs) `BinMul (Pos [O I O])` b. b `BinDecimal` s'.

-- Writes a binary number in ones and zeros, from the highest. Backward it reads one.
:: Bin `BinDigits` [Char];
Zero `BinDigits` "0";
(Pos bs) `BinDigits` ['1 . s]:
    bs `Reverse` bs'.
    bs' `Map ~Bit` s.
    O `~Bit` '0;
    I `~Bit` '1;
-- expect > (Pos [O I]) `BinDigits` "110"
-- law doubling adds a zero: (Pos bs) `BinDigits` s. s "0" `Append` n s'. (Pos [O . bs]) `BinDigits` s'.

-- Cuts a string, or any list, at each separator. Backward it joins pieces that do not hold one.
:: [a] `Split a` [[a]];
s `Split sep` pieces:
    `~Starts sep s` b.
    s b `~Step sep` pieces.
    `~Starts sep []` False;
    `~Starts sep [c . s]` b:
        `Equal c sep` b.
    [] False `~Step sep` [[]];
    [c . s] False `~Step sep` [[c . w] . ws]:
        s `Split sep` [w . ws].
    [c . s] True `~Step sep` [[] w . ws]:
        `Dup sep` c.
        s `Split sep` [w . ws].
-- expect > "a,bc," `Split ',` ["a" "bc" ""]
-- expect stall < s `Split ',` ["a,b"]
-- law a separator starts a piece: s `Split c` ws. [c . s] `Split c` [[] . ws].
