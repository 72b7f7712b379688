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

-- Squaring 3 takes five steps, and each is paid for with a ⊕.
-- expect {Free| □ 3 (); 5 * Free| ⊕} reaches exactly {Free| () 9 □; 5 * Free| ⊖}
-- expect {Free| □ 3 (); 4 * Free| ⊕} never reaches {Free| () m □}

-- Fuel to spare changes no answer.
-- expect {Free| □ 3 (); 9 * Free| ⊕; 2 * Free| ⊖} never reaches {Free| () m □} where m != 9
