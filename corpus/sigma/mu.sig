-- The μ-recursive functions in the Σ calculus, from the last appendix of Hannah Earley,
-- The ℵ Calculus (2020). It gives a scheme for each arity k; these are the ones that the examples need.
--
--   aleph sigma mu.sig -e '(Mul ∧ {3 4})'
--
-- A function is a triple {f z f'}. (F ∧ x) runs to (y h ∨ F), with the result y and the garbage h.
-- Arguments always come as a tuple, so the successor takes {n} where the paper has n.

-- The basic functions. Pik is the ith of k arguments.
Z = {Z' ε Z'};
Z' = ⟨Z' ε Z' n ⊤ : ⊥ 0 n Z' ε Z'⟩;
S = {S' ε S'};
S' = ⟨S' ε S' {n} ⊤ : ⊥ {Succ n} ε S' ε S'⟩;
P11 = {P11' ε P11'};
P11' = ⟨π ε π {a} ⊤ : ⊥ a {} π ε π⟩;
P12 = {P12' ε P12'};
P12' = ⟨π ε π {a b} ⊤ : ⊥ a {b} π ε π⟩;
P22 = {P22' ε P22'};
P22' = ⟨π ε π {a b} ⊤ : ⊥ b {a} π ε π⟩;
P13 = {P13' ε P13'};
P13' = ⟨π ε π {a b c} ⊤ : ⊥ a {b c} π ε π⟩;
P33 = {P33' ε P33'};
P33' = ⟨π ε π {a b c} ⊤ : ⊥ c {a b} π ε π⟩;

-- Composition, the paper's c: {Ck {F G1 … Gk} Ck'} is F(G1(n), …, Gk(n)).
C1 = ⟨C1 {f g} C1' n ⊤ : C1'' f (g ∧ n) C1⟩;
C1'' = ⟨C1'' f (m h ∨ g) C1 : C1' h g (f ∧ {m}) C1''⟩;
C1' = ⟨C1' h g (y hf ∨ f) C1'' : ⊥ y {hf h} C1 {f g} C1'⟩;

C2 = ⟨C2 {f g1 g2} C2' n ⊤ : C2'' f (g1 ∧ n) (g2 ∧ n) C2⟩;
C2'' = ⟨C2'' f (m1 h1 ∨ g1) (m2 h2 ∨ g2) C2 : C2' h1 h2 g1 g2 (f ∧ {m1 m2}) C2''⟩;
C2' = ⟨C2' h1 h2 g1 g2 (y hf ∨ f) C2'' : ⊥ y {hf h1 h2} C2 {f g1 g2} C2'⟩;

-- Primitive recursion, the paper's ρ, ζ and σ: R = {Reck {F G} Reck'} has R(n, 0) = F(n) and
-- R(n, m + 1) = G(n, m, R(n, m)), where n is k numbers. The constructor c of the last picks the path.
Rec0 = ⟨Rec0 {f g} Rec0' {{c m}} ⊤ : c {Base0 Step0} {f g m} Rec0⟩;
Rec0' = ⟨Rec0' {Base0' Step0''} {y h f g} c : ⊥ y {c h} Rec0 {f g} Rec0'⟩;
Base0 = ⟨Base0 {Rec0 Step0} {f g ε} Zero : Base0' (f ∧ {}) g Base0⟩;
Base0' = ⟨Base0' (y h ∨ f) g Base0 : Zero {Rec0' Step0''} {y h f g} Base0'⟩;
Step0 = ⟨Step0 {Base0 Rec0} {f g m} Succ : Step0' ({Rec0 {f g} Rec0'} ∧ {m}) m Step0⟩;
Step0' = ⟨Step0' (y h ∨ {Rec0 {f g} Rec0'}) m Step0 : Step0'' (g ∧ {m y}) f h Step0'⟩;
Step0'' = ⟨Step0'' (z h' ∨ g) f h Step0' : Succ {Base0' Rec0'} {z {h h'} f g} Step0''⟩;

Rec1 = ⟨Rec1 {f g} Rec1' {n {c m}} ⊤ : c {Base1 Step1} {f g n m} Rec1⟩;
Rec1' = ⟨Rec1' {Base1' Step1''} {y h f g} c : ⊥ y {c h} Rec1 {f g} Rec1'⟩;
Base1 = ⟨Base1 {Rec1 Step1} {f g n ε} Zero : Base1' (f ∧ {n}) g Base1⟩;
Base1' = ⟨Base1' (y h ∨ f) g Base1 : Zero {Rec1' Step1''} {y h f g} Base1'⟩;
Step1 = ⟨Step1 {Base1 Rec1} {f g n m} Succ : Step1' ({Rec1 {f g} Rec1'} ∧ {n m}) n m Step1⟩;
Step1' = ⟨Step1' (y h ∨ {Rec1 {f g} Rec1'}) n m Step1 : Step1'' (g ∧ {n m y}) f h Step1'⟩;
Step1'' = ⟨Step1'' (z h' ∨ g) f h Step1' : Succ {Base1' Rec1'} {z {h h'} f g} Step1''⟩;

-- Minimisation, the paper's μ: {Min {F m} Min'} is the least l ≥ m with F(n, l) = 0, for one number n.
-- The search from m + 1 is built at once, and runs only if Min''' asks for its result.
-- Mended: Zero and Succ carry one item, so m and the two computations travel in braces; and
-- Min''' is reached with {Min' Min''}, where the paper has {μ' μ'''}.
Min = ⟨Min {f m} Min' {n} ⊤ : Min'' m (f ∧ {n m}) ({Min {f {Succ m}} Min'} ∧ {n}) Min⟩;
Min'' = ⟨Min'' m ({c y} h ∨ f) q Min : c {Min' Min'''} {m ({c y} h ∨ f) q} Min''⟩;
Min''' = ⟨Min''' {Min' Min''} {m p (m' h ∨ {Min {f {Succ m}} Min'})} Succ
        : Succ {Min'' Min'} {m' p (m' h ∨ {Min {f {Succ m}} Min'})} Min'''⟩;
Min' = ⟨Min' {Min'' Min'''} {m' (f ∧ {n m}) ({Min {f {Succ m}} Min'} ∧ {n})} c
      : ⊥ m' {c {n}} Min {f m} Min'⟩;

-- Examples.
Add = {Rec1 {P11 {C1 {S P33} C1'}} Rec1'};
Mul = {Rec1 {Z {C2 {Add P33 P13} C2'}} Rec1'};
Fac = {Rec0 {{C1 {S Z} C1'} {C2 {Mul P22 {C1 {S P12} C1'}} C2'}} Rec0'};
Pred = {Rec0 {Z P12} Rec0'};
-- n - m, or 0 if m is the greater.
Monus = {Rec1 {P11 {C1 {Pred P33} C1'}} Rec1'};
-- The least l with n - l × l = 0: the square root, rounded up.
Root = {Min {{C2 {Monus P12 {C2 {Mul P22 P22} C2'}} C2'} 0} Min'};
