package example.wallet

import androidx.annotation.StringRes
import sdjwtkit.CredentialOffer
import sdjwtkit.UnlockRequest

/** [isAwaiting] while an issuer has deferred a card. */
data class WalletState(
    val screen: Screen = Screen.Opening,
    val isBusy: Boolean = false,
    val isAwaiting: Boolean = false,
    @param:StringRes val message: Int? = null,
)

sealed interface Screen {
    data object Opening : Screen

    /** Only a wallet that [isLost] may be erased. Any other may open later. */
    class Closed(val isLost: Boolean) : Screen

    class Cards(val cards: List<Card>) : Screen

    class Offer(val offer: CredentialOffer) : Screen

    class Consent(val proposal: Proposal) : Screen

    class Past(val history: History) : Screen
}

/** What only an activity can do. The wallet outlives activities, so each of these waits for the one in front. */
sealed interface Effect {
    class Unlock(val request: UnlockRequest, val verifier: String?) : Effect

    class Browse(val url: String) : Effect
}
