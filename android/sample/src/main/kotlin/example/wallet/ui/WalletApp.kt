package example.wallet.ui

import androidx.compose.foundation.layout.Box
import androidx.compose.foundation.layout.fillMaxSize
import androidx.compose.foundation.layout.imePadding
import androidx.compose.foundation.layout.padding
import androidx.compose.material3.CircularProgressIndicator
import androidx.compose.material3.Scaffold
import androidx.compose.material3.SnackbarHost
import androidx.compose.material3.SnackbarHostState
import androidx.compose.runtime.Composable
import androidx.compose.runtime.LaunchedEffect
import androidx.compose.runtime.getValue
import androidx.compose.runtime.remember
import androidx.compose.ui.Alignment
import androidx.compose.ui.Modifier
import androidx.compose.ui.res.stringResource
import androidx.compose.ui.unit.dp
import androidx.lifecycle.compose.collectAsStateWithLifecycle
import example.wallet.Screen
import example.wallet.WalletViewModel

@Composable
fun WalletApp(model: WalletViewModel) {
    val state by model.state.collectAsStateWithLifecycle()
    val snackbar = remember { SnackbarHostState() }
    val message = state.message?.let { stringResource(it) }
    LaunchedEffect(message) {
        if (message != null) {
            snackbar.showSnackbar(message)
            model.say(null)
        }
    }

    // The padding keeps a message clear of the buttons.
    Scaffold(Modifier.imePadding(), snackbarHost = { SnackbarHost(snackbar, Modifier.padding(bottom = 72.dp)) }) {
        Box(Modifier.padding(it).fillMaxSize().padding(20.dp), contentAlignment = Alignment.Center) {
            val enabled = !state.isBusy
            when (val screen = state.screen) {
                Screen.Opening -> Unit

                is Screen.Closed -> ClosedScreen(screen.isLost, model::showCards, model::startAgain)

                is Screen.Cards -> CardsScreen(screen.cards, state.isAwaiting, enabled, model)

                is Screen.Offer ->
                    OfferScreen(screen.offer, enabled, { code -> model.accept(screen.offer, code) }, model::showCards)

                is Screen.Consent -> with(screen) {
                    ConsentScreen(proposal, enabled, { model.share(proposal) }, { model.decline(proposal) })
                }

                is Screen.Past -> HistoryScreen(screen.history, model::showCards)
            }
            if (state.isBusy) CircularProgressIndicator()
        }
    }
}
