-- A channel with numbered couriers, as Hannah Earley, The ℵ Calculus (2020), suggests.
-- Alice and Bob each count the items that they have handled, and deal only with the courier whose
-- number comes next. Any number of couriers can be on the way, but none can jump the queue.
-- Bob's list has the latest item first, so [1 2 3] always arrives as [3 2 1].
--
--   aleph explore ordered-channel.al -e '{Free| Alice 0 [1 2 3]; Free| Bob 0 []}'

! Alice sent xs; ! Bob received ys; ! Courier number x;

-- overlap intended
{Free| Alice n [x . xs]} = {Free| Alice (S n) xs; Free| Courier number x}:
    `Dup n` number.

-- Run backward, Dup uses up the courier's number, and only if it equals Bob's.
-- overlap intended
{Free| Bob n ys; Free| Courier number y} = {Free| Bob (S n) [y . ys]}:
    `Dup n` number.

-- Bob can always get the whole list, and only in order.
-- expect {Free| Alice 0 [1 2 3]; Free| Bob 0 []} can always reach {Free| Bob 3 [3 2 1]}
-- expect {Free| Alice 0 [1 2 3]; Free| Bob 0 []} never reaches {Free| Bob 3 ys} where ys != [3 2 1]

-- No two couriers share a number.
-- expect {Free| Alice 0 [1 2 3]; Free| Bob 0 []}
--   never reaches {Free| Courier n x; Free| Courier n y}
