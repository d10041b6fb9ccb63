package example.wallet.ui

import androidx.compose.foundation.background
import androidx.compose.foundation.layout.Column
import androidx.compose.foundation.layout.ColumnScope
import androidx.compose.foundation.layout.fillMaxWidth
import androidx.compose.foundation.layout.padding
import androidx.compose.foundation.shape.RoundedCornerShape
import androidx.compose.material3.MaterialTheme
import androidx.compose.material3.Surface
import androidx.compose.material3.Text
import androidx.compose.runtime.Composable
import androidx.compose.ui.Modifier
import androidx.compose.ui.graphics.Brush
import androidx.compose.ui.graphics.Color
import androidx.compose.ui.text.font.FontWeight
import androidx.compose.ui.text.style.TextOverflow
import androidx.compose.ui.unit.dp
import androidx.core.graphics.toColorInt
import sdjwtkit.CredentialDisplay

private val sheen = Brush.linearGradient(listOf(Color.Transparent, Color.White.copy(alpha = 0.18f)))

/** A card's name in its issuer's colours, or in grey if it is of no use. The issuer's texts may be of any length. */
@Composable
fun CardFace(
    name: String,
    display: CredentialDisplay?,
    isUsable: Boolean = true,
    content: @Composable ColumnScope.() -> Unit = {},
) {
    val colours = display.takeIf { isUsable }
    Surface(
        shape = RoundedCornerShape(20.dp),
        color = colours?.backgroundColor?.let { Color(it.toColorInt()) } ?: Color.DarkGray,
        contentColor = colours?.textColor?.let { Color(it.toColorInt()) } ?: Color.White,
    ) {
        Column(Modifier.fillMaxWidth().background(sheen).padding(horizontal = 20.dp, vertical = 12.dp)) {
            Text(
                name,
                style = MaterialTheme.typography.titleLarge,
                fontWeight = FontWeight.Medium,
                maxLines = 1,
                overflow = TextOverflow.Ellipsis,
            )
            Text(
                display?.description.orEmpty(),
                style = MaterialTheme.typography.bodyMedium,
                maxLines = 1,
                overflow = TextOverflow.Ellipsis,
            )
            content()
        }
    }
}
