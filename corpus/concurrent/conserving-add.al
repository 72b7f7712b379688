-- Addition that conserves mass, from Hannah Earley, The ℵ Calculus (2020).
-- Each S that the sum gains is drawn from the solution, so with too few it cannot finish.
-- A sub-rule's S has to get into its mediator, which only a halting term can do.
--
--   aleph explore conserving-add.al -e '{Free| + 3 4 (); 3 * Free| S}'

! S;
! + a b (); ! () a b +;

+ Z b () = () Z b +;
{Free| S; c| + (S a) b ()} = {c| () (S a) (S b') +}:
    + a b () = () a b' +.

-- expect {Free| + 3 4 (); 3 * Free| S} reaches exactly {Free| () 3 7 +}
-- expect {Free| + 3 4 (); 2 * Free| S} never reaches {Free| () a b +}
