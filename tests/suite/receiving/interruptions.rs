//! Flows that are dropped, fail or are pruned under, at each of their steps.

use sdjwt::{ErrorCode, Flow, FlowStep, IssuanceStep, KeyProvider, Need, Progress, Transport};

use super::rule::fails;
use super::scene::{HOUR, Scene, attestation};
use super::script::*;

/// What an event loop does.
pub fn meet<T>(scene: &Scene, flow: &mut Flow<T>, need: Need) {
    let keys = &scene.keys;
    let met = match need {
        Need::Exchange(request) => flow.supply_response(scene.peer.send(&request).unwrap()),
        Need::NewKeys(wanted) if wanted.is_client_key => {
            flow.supply_keys(vec![keys.create_client_key(&wanted.names[0]).unwrap()])
        }
        Need::NewKeys(wanted) => flow.supply_keys(keys.create(&wanted.names).unwrap()),
        Need::Proofs(proofs) => {
            let sign = |proof: &sdjwt::Proof| keys.find(&proof.key_name).unwrap().sign(&proof.signing_input).unwrap();
            flow.supply_signatures(proofs.iter().map(sign).collect())
        }
        Need::Attestation(wanted) => {
            flow.supply_attestation(attestation(&scene.script().attester.unwrap(), &wanted, scene.now()))
        }
        Need::DeleteKeys(names) => {
            names.iter().try_for_each(|name| keys.delete(name)).and_then(|()| flow.confirm_deletion())
        }
        Need::Trace(_) => Ok(()),
        other => panic!("{other:?}"),
    };
    met.unwrap();
}

/// What is done at a need in place of just meeting it.
#[derive(Clone, Copy, PartialEq)]
enum Mishap {
    /// The need is met, and the flow is dropped before it hears of that.
    Dropped,
    Failed,
    Pruned,
}

struct Run<'a> {
    scene: &'a Scene,
    mishap: Mishap,
    steps_left: isize,
}

impl Run<'_> {
    fn of<T>(&mut self, mut flow: Flow<T>) -> Option<T> {
        loop {
            let need = match flow.advance() {
                Ok(Progress::Done(result)) => return Some(result),
                Ok(Progress::Needs(Need::Trace(_))) => continue,
                Ok(Progress::Needs(need)) => need,
                Err(error) => {
                    assert!(self.mishap == Mishap::Failed && error.step().is_some(), "{error}");
                    return None;
                }
            };
            self.steps_left -= 1;
            match Some(self.mishap).filter(|_| self.steps_left == 0) {
                Some(Mishap::Failed) => flow.fail(ErrorCode::SignerFailed.because("it broke")).unwrap(),
                Some(Mishap::Dropped) => {
                    meet(self.scene, &mut flow, need);
                    return None;
                }
                Some(Mishap::Pruned) => {
                    self.scene.wallet().prune().unwrap();
                    meet(self.scene, &mut flow, need);
                }
                None => meet(self.scene, &mut flow, need),
            }
        }
    }

    /// From the offer to a refresh that replaces the credential.
    fn whole_life(&mut self) -> Option<()> {
        let scene = self.scene;
        let mut step = self.of(scene.read().unwrap().accept_flow(Vec::new(), None))?;
        let id = loop {
            step = match step {
                IssuanceStep::Stored { credentials } => break credentials[0].id.clone(),
                IssuanceStep::Deferred { .. } => {
                    scene.wait(INTERVAL);
                    self.of(scene.wallet().resume_flow(None))?
                }
                step => self.of(scene.wallet().resume_flow(Some(&scene.browse(Ok(step)))))?,
            };
        };
        scene.show(&id, BATCH - 1);
        scene.change(|script| script.deferred(0).with(|it| it.name = "secret-name-Gabler"));
        let refreshed = self.of(scene.wallet().refresh_flow(None))?.remove(0);
        assert!(self.mishap == Mishap::Failed || refreshed.claims_changed);
        Some(())
    }
}

fn at_every_step(mishap: Mishap, check: impl Fn(&Scene)) {
    for script in [pre_authorized(), sign_in().attested().deferred(1)] {
        for steps in 1.. {
            let scene = Scene::new(script.clone());
            let mut run = Run { scene: &scene, mishap, steps_left: steps };
            run.whole_life();
            check(&scene);
            scene.assert_recovers();
            if run.steps_left > 0 {
                assert!(steps > 20);
                break;
            }
        }
    }
}

#[test]
fn a_flow_that_is_dropped_at_any_step_leaves_its_keys_to_the_next_prune() {
    at_every_step(Mishap::Dropped, |scene| {
        scene.wallet().prune().unwrap();
        scene.assert_each_key_has_an_owner();
    });
}

#[test]
fn a_need_that_fails_at_any_step_leaves_no_key_astray() {
    at_every_step(Mishap::Failed, |scene| {
        scene.wallet().prune().unwrap();
        scene.assert_each_key_has_an_owner();
    });
}

#[test]
fn a_prune_at_any_step_takes_no_key_that_a_flow_needs() {
    at_every_step(Mishap::Pruned, |scene| assert_eq!(scene.peer.events(), ["credential_accepted"; 2]));
}

#[test]
fn a_flow_that_outlasts_its_lease_stores_no_copy_without_its_key() {
    let scene = Scene::new(pre_authorized());
    let mut flow = scene.read().unwrap().accept_flow(Vec::new(), None);
    let result = loop {
        match flow.advance() {
            Ok(Progress::Needs(need)) => {
                let is_last = matches!(&need, Need::Exchange(request) if request.url.contains("/credential"));
                meet(&scene, &mut flow, need);
                if is_last {
                    // Another process, an hour on. The client key is spared, so that the flow can tell the issuer.
                    let unused = scene.store().at_time(scene.now() + HOUR).prune().unwrap();
                    assert_eq!(unused.len(), BATCH + 1);
                }
            }
            end => break end,
        }
    };
    fails(ErrorCode::Expired, FlowStep::Storage, "waited too long").check(result);
    assert_eq!(scene.peer.events(), ["credential_failure"]);
    scene.assert_empty();
}
