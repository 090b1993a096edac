; The metatheory of call-by-name PCF.
(certificate (version 1) (calculus pcf)

(theorem weakening weakening
  (assume h "G |- e : A")
  (induction h
    (case T-Var (by T-Var))
    (case T-Zero (by T-Zero))
    (case T-Succ "G |- s(e1) : Nat"
      (have "G, x:U |- e1 : Nat" (by ih))
      (by T-Succ))
    (case T-Case "G |- case(e1, z -> e2, s(y) -> e3) : A"
      (have "G, x:U |- e1 : Nat" (by ih))
      (have "G, x:U |- e2 : A" (by ih))
      (have "G, y:Nat, x:U |- e3 : A" (by ih))
      (by T-Case))
    (case T-App "G |- e1 e2 : A"
      (have "G, x:U |- e1 : A1 -> A" (by ih))
      (have "G, x:U |- e2 : A1" (by ih))
      (by T-App))
    (case T-Abs "G |- λy:A1. e1 : A1 -> A2"
      (have "G, y:A1, x:U |- e1 : A2" (by ih))
      (by T-Abs))
    (case T-Fix "G |- fix y:A. e1 : A"
      (have "G, y:A, x:U |- e1 : A" (by ih))
      (by T-Fix))))

(theorem substitution substitution
  (assume h "G, x:U |- e : A")
  (assume hv "G |- v : U")
  (induction h
    (case T-Var "G, x:U |- x : A" (by assumption hv))
    (case T-Var "G, x:U |- y : A" (by T-Var))
    (case T-Zero (by T-Zero))
    (case T-Succ "G, x:U |- s(e1) : Nat"
      (have "G |- e1[v/x] : Nat" (by ih))
      (by T-Succ))
    (case T-Case "G, x:U |- case(e1, z -> e2, s(y) -> e3) : A"
      (have "G |- e1[v/x] : Nat" (by ih))
      (have "G |- e2[v/x] : A" (by ih))
      (have "G, y:Nat |- v : U" (by weakening hv))
      (have "G, y:Nat |- e3[v/x] : A" (by ih))
      (by T-Case))
    (case T-App "G, x:U |- e1 e2 : A"
      (have "G |- e1[v/x] : A1 -> A" (by ih))
      (have "G |- e2[v/x] : A1" (by ih))
      (by T-App))
    (case T-Abs "G, x:U |- λy:A1. e1 : A1 -> A2"
      (have "G, y:A1 |- v : U" (by weakening hv))
      (have "G, y:A1 |- e1[v/x] : A2" (by ih))
      (by T-Abs))
    (case T-Fix "G, x:U |- fix y:A. e1 : A"
      (have "G, y:A |- v : U" (by weakening hv))
      (have "G, y:A |- e1[v/x] : A" (by ih))
      (by T-Fix))))

(theorem canonical-nat
  "v val and |- v : Nat implies v = z or exists v1. v = s(v1) and v1 val"
  (assume hv "v val")
  (assume ht "|- v : Nat")
  (by inversion hv))

(theorem canonical-function
  "v val and |- v : A1 -> A2 implies exists e. v = λx:A1. e"
  (assume hv "v val")
  (assume ht "|- v : A1 -> A2")
  (by inversion hv ht))

(theorem progress progress
  (assume ht "|- e : A")
  (induction ht
    (case T-Zero (by V-Zero))
    (case T-Abs (by V-Abs))
    (case T-Fix (by E-Fix))
    (case T-Succ "|- s(e1) : Nat"
      (have h1 "e1 val or e1 |-> e1'" (by ih))
      (cases h1
        (case "e1 |-> e1'" (by E-Succ))
        (case "e1 val"
          (by V-Succ))))
    (case T-Case "|- case(e1, z -> e2, s(x) -> e3) : A"
      (have h1 "e1 val or e1 |-> e1'" (by ih))
      (cases h1
        (case "e1 |-> e1'" (by E-Case))
        (case "e1 val"
          (have "e1 = z or e1 = s(v) and v val" (by canonical-nat))
          (cases
            (case "e1 = z" (by E-CaseZero))
            (case "e1 = s(v)" (by E-CaseSucc))))))
    (case T-App "|- e1 e2 : A"
      (have h1 "e1 val or e1 |-> e1'" (by ih))
      (cases h1
        (case "e1 |-> e1'" (by E-App))
        (case "e1 val"
          (have "e1 = λx:A1. e3" (by canonical-function))
          (by E-Beta))))))

(theorem preservation preservation
  (assume ht "G |- e : A")
  (assume hs "e |-> e'")
  (induction hs
    (case E-App "e1 e2 |-> e1' e2"
      (have h "G |- e1 : A1 -> A" (by inversion ht))
      (have "G |- e1' : A1 -> A" (by ih h))
      (by T-App))
    (case E-Succ "s(e1) |-> s(e1')"
      (have h "G |- e1 : Nat" (by inversion ht))
      (have "G |- e1' : Nat" (by ih h))
      (by T-Succ))
    (case E-Case "case(e1, z -> e2, s(x) -> e3) |-> case(e1', z -> e2, s(x) -> e3)"
      (have h "G |- e1 : Nat" (by inversion ht))
      (have "G |- e1' : Nat" (by ih h))
      (by T-Case))
    (case E-Beta "(λx:A1. e1) e2 |-> e1[e2/x]"
      (have hf "G |- λx:A1. e1 : A2 -> A" (by inversion ht))
      (have hb "G, x:A2 |- e1 : A" (by inversion hf))
      (have ha "G |- e2 : A2" (by inversion ht))
      (by substitution hb ha))
    (case E-Fix "fix x:A1. e1 |-> e1[fix x:A1. e1/x]"
      (have hb "G, x:A |- e1 : A" (by inversion ht))
      (by substitution hb ht))
    (case E-CaseZero
      (by inversion ht))
    (case E-CaseSucc "case(s(v), z -> e2, s(x) -> e3) |-> e3[v/x]"
      (have hn "G |- s(v) : Nat" (by inversion ht))
      (have hb "G, x:Nat |- e3 : A" (by inversion ht))
      (have hv "G |- v : Nat" (by inversion hn))
      (by substitution hb hv))))

(theorem safety safety
  (assume ht "|- e : A")
  (assume hm "e |->* e'")
  (induction hm
    (case MS-Refl (by progress ht))
    (case MS-Step "e |->* e'"
      (have hs "e |-> e1" (by inversion))
      (have "|- e1 : A" (by preservation ht hs))
      (by ih))))

(theorem values-do-not-step
  "v val and v |-> e implies false"
  (assume hv "v val")
  (assume hs "v |-> e")
  (induction hv
    (case V-Succ
      (by inversion hs)
      (by ih))))

(theorem determinism determinism
  (assume h1 "e |-> e'")
  (assume h2 "e |-> e''")
  (induction h1
    (case E-Beta E-Fix E-CaseZero
      (by inversion h2))
    (case E-App E-Succ
      (by inversion h2)
      (by ih))
    (case E-Case
      (cases h2
        (case E-Case (by ih))
        (case E-CaseSucc
          (have "s(v) val" (by V-Succ))
          (by values-do-not-step))))
    (case E-CaseSucc
      (cases h2
        (case E-CaseSucc (by assumption))
        (case E-Case
          (have "s(v) val" (by V-Succ))
          (by values-do-not-step))))))

(theorem uniqueness uniqueness
  (assume h1 "G |- e : A")
  (assume h2 "G |- e : U")
  (induction h1
    (case T-Case T-App T-Abs
      (by inversion h2)
      (by ih))
    (case T-Var T-Zero T-Succ T-Fix
      (by inversion h2)))))
