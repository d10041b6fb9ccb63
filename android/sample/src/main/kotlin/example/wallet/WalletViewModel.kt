package example.wallet

import android.util.Log
import androidx.annotation.StringRes
import androidx.lifecycle.ViewModel
import androidx.lifecycle.viewModelScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.Job
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.StateFlow
import kotlinx.coroutines.flow.asStateFlow
import kotlinx.coroutines.flow.receiveAsFlow
import kotlinx.coroutines.flow.update
import kotlinx.coroutines.launch
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import kotlinx.coroutines.withContext
import sdjwtkit.CredentialOffer
import sdjwtkit.CredentialStore
import sdjwtkit.IssuanceStep
import sdjwtkit.KeyFault
import sdjwtkit.KeyPrompt
import sdjwtkit.PresentationResult
import sdjwtkit.SdJwtException
import sdjwtkit.Wallet
import sdjwtkit.keyFault
import kotlin.time.Duration.Companion.seconds

class WalletViewModel(private val app: WalletApplication) : ViewModel() {
    private val mutableState = MutableStateFlow(WalletState())
    val state: StateFlow<WalletState> = mutableState.asStateFlow()

    private val waitingEffects = Channel<Effect>(Channel.UNLIMITED)
    val effects: Flow<Effect> = waitingEffects.receiveAsFlow()

    private val screen get() = state.value.screen
    private val locales get() = app.resources.configuration.locales.toLanguageTags().split(",")
    private val turn = Mutex()
    private var opened: Wallet? = null
    private var timer: Job? = null
    private var answering: String? = null
    private val prompt = KeyPrompt { waitingEffects.trySend(Effect.Unlock(it, answering)) }

    init {
        showCards()
    }

    /** Any app or web page can send a link, so reading one accepts and shares nothing. */
    fun open(link: String) = enqueue { read(link) }

    fun openExampleOffer() = onTap { read(app.examples.issuer.link()) }

    fun openExampleRequest() = onTap { read(app.examples.verifier.link()) }

    private suspend fun read(link: String): Screen = when (link.substringBefore(':')) {
        "openid-credential-offer", "haip-vci" -> Screen.Offer(wallet().readOffer(link, locales))
        REDIRECT_SCHEME -> follow(wallet().resume(link))
        else -> wallet().readRequest(link).let { request -> withStore { Screen.Consent(request.propose(it, locales)) } }
    }

    // Getting cards

    fun accept(offer: CredentialOffer, code: String?) = onTap(staysForRetry = true) { follow(offer.accept(code)) }

    /** Asks nobody unless a card is due. */
    fun collectDeferred() = enqueue { if (screen is Screen.Cards) follow(wallet().resume()) else screen }

    /** Only on the user's word. A refresh that came with a presentation would tell the issuer of it. */
    fun refresh() = onTap {
        say(wallet().refresh().summary())
        follow(wallet().resume())
    }

    private suspend fun follow(step: IssuanceStep): Screen {
        when (step) {
            // The flow is in the store, so the redirect may come to a new process.
            is IssuanceStep.Authorize -> waitingEffects.send(Effect.Browse(step.url))

            is IssuanceStep.Stored -> if (step.credentials.isNotEmpty()) say(R.string.added)

            is IssuanceStep.Deferred -> {
                timer?.cancel()
                timer = viewModelScope.launch {
                    delay(step.intervalSeconds.coerceAtLeast(1).seconds)
                    // Not queued behind a presentation. The next start or refresh then asks.
                    if (!state.value.isBusy) collectDeferred()
                }
            }
        }
        mutableState.update { it.copy(isAwaiting = step is IssuanceStep.Deferred) }
        return cardsScreen()
    }

    // Answering

    /** After a response that got no answer, a second call sends the same again, and spends no other copy. */
    fun share(proposal: Proposal) = onTap(staysForRetry = true) {
        answering = proposal.verifier
        finish(proposal.request.respond(proposal.parts.map { it.candidate }), R.string.shared)
    }

    fun decline(proposal: Proposal) = onTap { finish(proposal.request.decline(), R.string.nothing_shared) }

    private suspend fun finish(result: PresentationResult, @StringRes message: Int): Screen {
        say(message)
        result.redirectUri?.let { waitingEffects.send(Effect.Browse(it)) }
        return cardsScreen()
    }

    // The store

    fun showCards() = onTap { cardsScreen() }

    fun showHistory() = onTap { withStore { Screen.Past(it.readHistory(locales)) } }

    fun remove(card: Card) = onTap {
        wallet().remove(card.id)
        cardsScreen()
    }

    fun startAgain() = onTap {
        eraseWallet(app)
        cardsScreen()
    }

    private suspend fun cardsScreen(): Screen = try {
        withStore { store -> Screen.Cards(store.list().map { it.toCard(locales) }) }
    } catch (error: SdJwtException) {
        Log.w(TAG, error)
        Screen.Closed(isLost = opened == null && error.keyFault == KeyFault.KEY_LOST)
    }

    private suspend fun wallet(): Wallet = opened ?: openWallet(app, prompt).also { opened = it }

    /** The wallet's calls are safe on the main thread. The store's own are not. */
    private suspend fun withStore(read: (CredentialStore) -> Screen): Screen =
        wallet().store.let { withContext(Dispatchers.IO) { read(it) } }

    // One action at a time

    fun say(@StringRes message: Int?) = mutableState.update { it.copy(message = message) }

    /** A tap during another action is dropped, where a link waits its turn. */
    private fun onTap(staysForRetry: Boolean = false, action: suspend () -> Screen) {
        if (!state.value.isBusy) enqueue(staysForRetry, action)
    }

    /** Runs [action] and shows its screen. After a failure, the cards show whether a key has gone. */
    private fun enqueue(staysForRetry: Boolean = false, action: suspend () -> Screen) {
        viewModelScope.launch {
            turn.withLock {
                mutableState.update { it.copy(isBusy = true, message = null) }
                val next = try {
                    action()
                } catch (error: SdJwtException) {
                    Log.w(TAG, error)
                    val advice = error.advice()
                    say(advice.text)
                    if (staysForRetry && advice.canRetry) screen else cardsScreen()
                }
                answering = null
                // An open request would hold up a refresh.
                if (next !== screen) (screen as? Screen.Consent)?.proposal?.request?.close()
                mutableState.update { it.copy(screen = next, isBusy = false) }
            }
        }
    }
}

private const val TAG = "Wallet"
