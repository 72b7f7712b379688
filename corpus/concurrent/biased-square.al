-- Squaring that is driven by free energy, from Hannah Earley, The ℵ Calculus (2020).
-- Each step forward turns a ⊕ into a ⊖, so the net share of steps that go forward is
-- ([⊕] − [⊖]) / ([⊕] + [⊖]).
--
--   aleph simulate biased-square.al --until '() m □' --runs 100 \
--       -e '{Free| □ 5 (); 900 * Free| ⊕; 100 * Free| ⊖}'

import "../paper/add.al";

! ⊕; ! ⊖;
! □ n (); ! () m □;

-- overlap intended
{Free| ⊕; c| □ n ()} = {Free| ⊖; c| □ n Z □};
-- overlap intended
{Free| ⊕; c| □ (S n) m □} = {Free| ⊖; c| □ n (S m'') □}:
    n m + n m'.
    n m' + n m''.
-- overlap intended
{Free| ⊕; c| □ Z m □} = {Free| ⊖; c| () m □};
