<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Example wallet</string>

    <string name="no_cards">No cards yet. The example issuer has two for you.</string>
    <string name="add_cards">Get cards</string>
    <string name="open_request">Open a request</string>
    <string name="remove">Remove</string>
    <string name="remove_warning">The card and its key will be destroyed. Only its issuer can give you another.</string>
    <string name="keep">Keep</string>
    <string name="remove_for_good">Remove for good</string>
    <string name="key_in_strongbox">Key in StrongBox</string>
    <string name="key_in_hardware">Key in secure hardware</string>
    <string name="key_in_software">Key in software</string>
    <string name="key_gone">Its key is gone. Remove it and get a new one.</string>

    <string name="share_with">Share with</string>
    <string name="requested">Asked for</string>
    <string name="accompanying">Comes along</string>
    <string name="accompanying_why">The issuer sealed this together with what is asked for.</string>
    <string name="always_visible">Always shown</string>
    <string name="envelope">A card also shows its issuer, type, dates and public key.</string>
    <string name="copies_linked">Verifiers can recognize this card each time that you show it.</string>
    <string name="further_signatures">This card also sends signatures that the wallet has not checked.</string>
    <string name="yes">Yes</string>
    <string name="no">No</string>
    <string name="share">Share</string>
    <string name="decline">Decline</string>
    <string name="prompt_title">Confirm to share</string>

    <string name="store_lost">The key to this wallet is gone, so its cards cannot be opened.</string>
    <string name="start_again">Start again</string>
    <string name="store_unavailable">The wallet cannot be opened right now. Your cards are safe.</string>
    <string name="try_again">Try again</string>

    <string name="shared">The verifier accepted your card.</string>
    <string name="nothing_shared">Nothing was shared.</string>
    <string name="no_match">None of your cards answers this request.</string>
    <string name="key_lost">This card\'s key is gone, so nothing was shared.</string>
    <string name="set_up_lock">Set up a screen lock and a fingerprint first.</string>
    <string name="locked_out">Too many attempts. Unlock the phone with its screen lock, then try again.</string>
    <string name="try_later">The phone cannot use the key right now. Try again.</string>
    <string name="failed">That did not work.</string>
</resources>
