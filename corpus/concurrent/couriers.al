-- An open channel, from Hannah Earley, The ℵ Calculus (2020).
-- Alice sends her list to Bob, one item a courier. Each step is reversible, yet couriers diffuse,
-- so Bob can get the items in any order. ordered-channel.al mends that.
--
--   aleph explore couriers.al -e '{Free| Alice [1 2 3]; Free| Bob []}'

! Alice xs; ! Bob ys; ! Courier x;

-- overlap intended
{Free| Alice [x . xs]} = {Free| Alice xs; Free| Courier x};
-- overlap intended
{Free| Bob ys; Free| Courier y} = {Free| Bob [y . ys]};

-- Bob can get the list in either order, but never an item twice.
-- expect {Free| Alice [1 2 3]; Free| Bob []} reaches {Free| Bob [1 2 3]}
-- expect {Free| Alice [1 2 3]; Free| Bob []} can always reach {Free| Bob [3 2 1]}
-- expect {Free| Alice [1 2 3]; Free| Bob []} never reaches {Free| Bob [x x . ys]}

-- Alice can take couriers back, so even her own list gets shuffled.
-- expect {Free| Alice [1 2 3]; Free| Bob []} reaches {Free| Alice [2 3 1]}
