-- Sub-rules that release and absorb top-level terms, by the rule (sub₂) of Hannah Earley,
-- The ℵ Calculus (2020). A client's mediator sends a request, and stays live until a reply comes.
-- Nothing says whose reply is whose, so two clients can end up with each other's.
--
--   aleph explore server.al -e '{Free| Ask A 1; Free| Ask B 5; Free| Server}'

! Ask client n; ! Told client m; ! Request n; ! Reply m; ! Server;

Ask client n = Told client m:
    Free| Request n.
    Free| Reply m.

-- overlap intended
{Free| Server; Free| Request n} = {Free| Server; Free| Reply (S n)};

-- The clients can get their own replies, or each other's, but not the same one.
-- expect {Free| Ask A 1; Free| Ask B 5; Free| Server}
--   can always reach {Free| Told A 2; Free| Told B 6}
-- expect {Free| Ask A 1; Free| Ask B 5; Free| Server} reaches {Free| Told A 6; Free| Told B 2}
-- expect {Free| Ask A 1; Free| Ask B 5; Free| Server} never reaches {Free| Told A m; Free| Told B m}
