-- A fair coin, from Hannah Earley, The ℵ Calculus (2020).
-- `Coin ()` matches both rules, so thermal noise chooses. Run backward, a toss uses up a bit.
--
--   aleph explore coin.al -e 'Coin ()'
--   aleph simulate coin.al -e '{1000 * Free| Coin ()}' --time 5

-- overlap intended
`Coin` Tails;
-- overlap intended
`Coin` Heads;

-- expect Coin () reaches () Heads Coin
-- expect Coin () can always reach () Tails Coin

-- One coin shows one face.
-- expect Coin () never reaches {| () Heads Coin; | () Tails Coin}
