; The metatheory of the simply typed lambda calculus with booleans.
(certificate (version 1) (calculus stlc-bool)

(theorem weakening weakening
  (assume h "G |- t : T")
  (induction h
    (case T_Var (by T_Var))
    (case T_True (by T_True))
    (case T_False (by T_False))
    (case T_Abs "G |- λy:T1. t1 : T1 -> T2"
      (have "G, y:T1, x:U |- t1 : T2" (by ih))
      (by T_Abs))
    (case T_App "G |- t1 t2 : T"
      (have "G, x:U |- t1 : T1 -> T" (by ih))
      (have "G, x:U |- t2 : T1" (by ih))
      (by T_App))
    (case T_If "G |- if t1 then t2 else t3 : T"
      (have "G, x:U |- t1 : Bool" (by ih))
      (have "G, x:U |- t2 : T" (by ih))
      (have "G, x:U |- t3 : T" (by ih))
      (by T_If))))

(theorem substitution substitution
  (assume h "G, x:U |- t : T")
  (assume hv "G |- v : U")
  (induction h
    (case T_Var "G, x:U |- x : T" (by assumption hv))
    (case T_Var "G, x:U |- y : T" (by T_Var))
    (case T_True (by T_True))
    (case T_False (by T_False))
    (case T_Abs "G, x:U |- λy:T1. t1 : T1 -> T2"
      (have "G, y:T1 |- v : U" (by weakening hv))
      (have "G, y:T1 |- t1[v/x] : T2" (by ih))
      (by T_Abs))
    (case T_App "G, x:U |- t1 t2 : T"
      (have "G |- t1[v/x] : T1 -> T" (by ih))
      (have "G |- t2[v/x] : T1" (by ih))
      (by T_App))
    (case T_If "G, x:U |- if t1 then t2 else t3 : T"
      (have "G |- t1[v/x] : Bool" (by ih))
      (have "G |- t2[v/x] : T" (by ih))
      (have "G |- t3[v/x] : T" (by ih))
      (by T_If))))

(theorem canonical-bool
  "value v and |- v : Bool implies v = true or v = false"
  (assume hv "value v")
  (assume ht "|- v : Bool")
  (by inversion hv))

(theorem canonical-function
  "value v and |- v : T1 -> T2 implies exists t. v = λx:T1. t"
  (assume hv "value v")
  (assume ht "|- v : T1 -> T2")
  (by inversion hv ht))

(theorem progress progress
  (assume ht "|- t : T")
  (induction ht
    (case T_True (by v_true))
    (case T_False (by v_false))
    (case T_Abs (by v_abs))
    (case T_App "|- t1 t2 : T"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_App1))
        (case "value t1"
          (have h2 "value t2 or t2 --> t2'" (by ih))
          (cases h2
            (case "t2 --> t2'" (by ST_App2))
            (case "value t2"
              (have "t1 = λx:T1. t3" (by canonical-function))
              (by ST_AppAbs))))))
    (case T_If "|- if t1 then t2 else t3 : T"
      (have h1 "value t1 or t1 --> t1'" (by ih))
      (cases h1
        (case "t1 --> t1'" (by ST_If))
        (case "value t1"
          (have "t1 = true or t1 = false" (by canonical-bool))
          (cases
            (case "t1 = true" (by ST_IfTrue))
            (case "t1 = false" (by ST_IfFalse))))))))

(theorem preservation preservation
  (assume ht "G |- t : T")
  (assume hs "t --> t'")
  (induction hs
    (case ST_AppAbs "(λx:T1. t1) v --> t1[v/x]"
      (have hf "G |- λx:T1. t1 : T2 -> T" (by inversion ht))
      (have hb "G, x:T2 |- t1 : T" (by inversion hf))
      (have ha "G |- v : T2" (by inversion ht))
      (by substitution hb ha))
    (case ST_App1 "t1 t2 --> t1' t2"
      (have h "G |- t1 : T1 -> T" (by inversion ht))
      (have "G |- t1' : T1 -> T" (by ih h))
      (by T_App))
    (case ST_App2 "v t2 --> v t2'"
      (have h "G |- t2 : T1" (by inversion ht))
      (have "G |- t2' : T1" (by ih h))
      (by T_App))
    (case ST_IfTrue ST_IfFalse
      (by inversion ht))
    (case ST_If "if t1 then t2 else t3 --> if t1' then t2 else t3"
      (have h "G |- t1 : Bool" (by inversion ht))
      (have "G |- t1' : Bool" (by ih h))
      (by T_If))))

(theorem safety safety
  (assume ht "|- t : T")
  (assume hm "t -->* t'")
  (induction hm
    (case rsc_refl (by progress ht))
    (case rsc_step "t -->* t'"
      (have hs "t --> t1" (by inversion))
      (have "|- t1 : T" (by preservation ht hs))
      (by ih))))

(theorem determinism determinism
  (assume h1 "t --> t'")
  (assume h2 "t --> t''")
  (induction h1
    (case ST_AppAbs ST_IfTrue ST_IfFalse
      (by inversion h2))
    (case ST_App1 ST_App2 ST_If
      (by inversion h2)
      (by ih))))

(theorem uniqueness uniqueness
  (assume h1 "G |- t : T")
  (assume h2 "G |- t : U")
  (induction h1
    (case T_Abs T_App T_If
      (by inversion h2)
      (by ih))
    (case T_Var T_True T_False
      (by inversion h2)))))
