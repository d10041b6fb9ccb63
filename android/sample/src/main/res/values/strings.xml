<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Example wallet</string>

    <string name="cards">Cards</string>
    <string name="no_cards">No cards yet. Open an issuer\'s link, or try the example offer.</string>
    <string name="example_offer">Example offer</string>
    <string name="example_request">Example request</string>
    <string name="refresh">Refresh</string>
    <string name="awaited">An issuer is still preparing a card.</string>
    <plurals name="copies_left">
        <item quantity="one">%d copy left</item>
        <item quantity="other">%d copies left</item>
    </plurals>
    <string name="reusable">Can be shown again and again</string>
    <string name="remove">Remove</string>
    <string name="remove_warning">The card and its keys will be destroyed. Only its issuer can give you another.</string>
    <string name="keep">Keep</string>
    <string name="remove_for_good">Remove for good</string>
    <string name="key_in_strongbox">Keys in StrongBox</string>
    <string name="key_in_hardware">Keys in secure hardware</string>
    <string name="key_in_software">Keys in software</string>
    <string name="key_gone">Its key is gone. Remove it and get a new one.</string>
    <string name="revoked">Its issuer has withdrawn it.</string>
    <string name="suspended">Its issuer has suspended it.</string>
    <string name="expired">It has expired.</string>

    <string name="offer_from">Offer from</string>
    <string name="calls_itself">It calls itself “%s”.</string>
    <string name="unsupported">This wallet cannot hold “%s”.</string>
    <string name="code">Code</string>
    <string name="code_warning">Enter only a code from %s.</string>
    <string name="browser_next">You will sign in with your browser, and then come back here.</string>
    <string name="accept">Accept</string>
    <string name="sign_in">Sign in</string>

    <string name="share_with">Share with</string>
    <string name="known_by_certificate">Certified by %s</string>
    <string name="known_by_key">Signed with a key that this wallet knows</string>
    <string name="not_known">Nothing proves who is asking</string>
    <string name="goes_to">The answer goes to %s</string>
    <string name="requested">Asked for</string>
    <string name="accompanying">Comes along</string>
    <string name="accompanying_why">The issuer sealed this together with what is asked for.</string>
    <string name="always_visible">Always shown</string>
    <string name="envelope">A card also shows its issuer, type, dates and public key.</string>
    <string name="copies_linked">Verifiers can recognize this card each time that you show it.</string>
    <string name="further_signatures">This card also sends signatures that the wallet has not checked.</string>
    <string name="missing">Missing</string>
    <string name="missing_card">You have no such card.</string>
    <string name="missing_claims">Your card does not have: %s</string>
    <string name="missing_copy">Every copy of your card has been shown.</string>
    <string name="missing_other">Your card cannot be used for this request.</string>
    <string name="missing_private">If you decline, the verifier is not told why.</string>
    <string name="yes">Yes</string>
    <string name="no">No</string>
    <string name="share">Share</string>
    <string name="decline">Decline</string>
    <string name="prompt_share">Confirm to share</string>
    <string name="prompt_receive">Confirm to get cards</string>

    <string name="history">History</string>
    <string name="no_history">You have not answered any request yet.</string>
    <string name="history_incomplete">A part of the history cannot be read.</string>
    <string name="outcome_shared">Shared</string>
    <string name="outcome_declined">Declined</string>
    <string name="outcome_refused">Sent, and refused</string>
    <string name="outcome_unconfirmed">Sent, with no answer</string>
    <string name="back">Back</string>

    <string name="store_lost">The key to this wallet is gone, so its cards cannot be opened.</string>
    <string name="start_again">Start again</string>
    <string name="store_unavailable">The wallet cannot be opened right now. Your cards are safe.</string>
    <string name="try_again">Try again</string>

    <string name="added">Added to your wallet.</string>
    <string name="shared">Your answer was sent.</string>
    <string name="nothing_shared">Nothing was shared.</string>
    <string name="refreshed">Your cards are up to date.</string>
    <string name="claims_changed">An issuer has changed what a card says.</string>
    <string name="needs_sign_in">A card cannot be renewed. Ask its issuer for a new one.</string>
    <string name="refresh_failed">Not every card could be refreshed.</string>
    <string name="cancelled">Cancelled. You can try again.</string>
    <string name="wrong_code">The issuer did not accept the code.</string>
    <string name="refused">The other side refused.</string>
    <string name="no_answer">No answer came. Check your connection and try again.</string>
    <string name="untrusted_issuer">This wallet does not trust that issuer.</string>
    <string name="untrusted_verifier">This wallet does not trust that verifier. Nothing was shared.</string>
    <string name="invalid_link">That link is faulty, or no longer valid.</string>
    <string name="no_browser">No app on this phone can open the next page.</string>
    <string name="key_lost">This card\'s key is gone, so nothing was shared.</string>
    <string name="set_up_lock">Set up a screen lock and a fingerprint first.</string>
    <string name="locked_out">Too many attempts. Unlock the phone with its screen lock, then try again.</string>
    <string name="try_later">The phone cannot use the key right now. Try again.</string>
    <string name="failed">That did not work.</string>
</resources>
