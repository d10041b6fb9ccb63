//! What the history keeps of each request.

use sdjwt::{Authentication, HistoryFilter, Outcome};

use super::peer::{json_reply, silence};
use super::rule::every_request;
use super::scene::{Scene, options};
use super::script::*;
use crate::support::{NOW, paths};

#[test]
fn it_names_the_verifier_how_it_was_known_and_the_outcome() {
    for (script, name, authentication, outcome) in [
        (signed(), Some("CN=Shop"), Authentication::Certificate, Outcome::Sent),
        (unsigned(), None, Authentication::None, Outcome::Sent),
        (
            Script::new(Client::Registered, Way::Get, "fragment"),
            Some("The shop"),
            Authentication::RegisteredKey,
            Outcome::Answered,
        ),
        (dc_unsigned(), None, Authentication::Origin, Outcome::Answered),
    ] {
        let scene = Scene::new();
        scene.present(&script);
        scene.read(&script).unwrap().decline().unwrap();
        let [declined, answered] = &scene.history()[..] else { panic!("not two lines") };
        for entry in [declined, answered] {
            assert_eq!((entry.time, entry.verifier.clone()), (NOW, Some(script.audience())));
            assert_eq!((entry.verifier_name.as_deref(), entry.authentication), (name, Some(authentication)));
        }
        assert_eq!((answered.outcome, &answered.presentations[0].claims), (outcome, &paths(&["name"])));
        assert_eq!((declined.outcome, declined.presentations.len()), (Outcome::Declined, 0));
    }
}

#[test]
fn one_line_follows_a_response_through_its_attempts() {
    let scene = Scene::new();
    scene.present(&unsigned());
    let (request, choice) = scene.asked(&signed());
    for (reply, outcome) in [
        (silence(), Outcome::Unconfirmed),
        (json_reply(500, ""), Outcome::Refused),
        (silence(), Outcome::Refused),
        (json_reply(200, ""), Outcome::Sent),
    ] {
        scene.peer.will_reply(reply);
        assert_eq!(request.respond(&choice).is_ok(), outcome == Outcome::Sent);
        assert_eq!(scene.outcomes(), [outcome, Outcome::Sent]);
        let own_view = scene.wallet.store().unwrap().history(&HistoryFilter::all(), None, 10).unwrap();
        assert_eq!(own_view.entries, scene.history());
    }
    // The line was rewritten, and the next one still finds its place.
    scene.present(&dc_signed());
    assert_eq!(scene.outcomes(), [Outcome::Answered, Outcome::Sent, Outcome::Sent]);
    assert_eq!(scene.history()[1].presentations[0].claims, paths(&["name"]));
}

#[test]
fn a_line_that_was_erased_meanwhile_stays_erased_and_no_other_takes_its_outcome() {
    for later in [None, Some(unsigned())] {
        let scene = Scene::new();
        let (request, choice) = scene.asked(&signed());
        scene.peer.will_reply(silence());
        request.respond(&choice).unwrap_err();
        scene.holder.reopen().erase_history(&HistoryFilter::all()).unwrap();
        if let Some(script) = &later {
            scene.peer.will_reply(silence());
            scene.respond(script).unwrap_err();
        }
        assert_eq!(request.resend().unwrap().outcome, Outcome::Sent);
        assert_eq!(scene.outcomes(), Vec::from_iter(later.map(|_| Outcome::Unconfirmed)));
    }
}

#[test]
fn the_app_can_turn_it_off_and_copies_are_still_spent() {
    for script in every_request() {
        let scene = Scene::new().under(options().keep_history(false));
        scene.present(&script);
        scene.read(&script).unwrap().decline().unwrap();
        assert_eq!((scene.outcomes(), scene.copies_left()), (vec![], 2));
    }
}

#[test]
fn a_response_that_the_app_made_itself_counts_as_answered() {
    let scene = Scene::new();
    let request = crate::wallet::world::name_request(ORIGIN);
    let answer = crate::wallet::world::default_answer(scene.wallet.store().unwrap().find(&request)).unwrap();
    answer.present(&scene.holder.keys).unwrap();
    let entry = scene.history().remove(0);
    assert_eq!((entry.outcome, entry.authentication, entry.verifier_name), (Outcome::Answered, None, None));
}
