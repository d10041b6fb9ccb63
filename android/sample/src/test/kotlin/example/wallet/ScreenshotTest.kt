package example.wallet

import android.graphics.Bitmap
import android.graphics.Canvas
import android.graphics.Paint
import android.graphics.Path
import androidx.compose.ui.test.assertIsDisplayed
import androidx.compose.ui.test.onNodeWithText
import org.junit.Test
import org.robolectric.annotation.GraphicsMode
import java.io.File

/** Draws the picture that `make android-screenshot` puts in the docs. */
@GraphicsMode(GraphicsMode.Mode.NATIVE)
class ScreenshotTest : AppTest() {
    @Test
    fun `the offer, the cards, the whole of the consent screen and the history fit a phone`() {
        start(offerLink)
        type("1234")
        compose.onNodeWithText("Enter only a code", substring = true).assertIsDisplayed()
        val offer = capture()

        tap("Accept")
        see("copies left")
        open(requestLink)
        tap("Decline")
        see("Nothing was shared")
        open(requestLink)
        see("Share with")
        compose.onNodeWithText("A card also shows", substring = true).assertIsDisplayed()
        val consent = capture()

        tap("Share")
        see("2 copies left")
        compose.onNodeWithText("Library card").assertIsDisplayed()
        val cards = capture()

        tap("History")
        see("Declined")
        val picture = sideBySide(listOf(offer, consent, cards, capture()))

        File(System.getProperty("screenshot")!!).outputStream().use {
            picture.compress(Bitmap.CompressFormat.PNG, 100, it)
        }
    }

    private fun capture(): Bitmap {
        // Lets a message go, and a button finish changing its colour.
        compose.mainClock.advanceTimeBy(10_000)
        compose.waitForIdle()
        lateinit var screen: Bitmap
        activity!!.onActivity {
            val view = it.window.decorView
            screen = Bitmap.createBitmap(view.width, view.height, Bitmap.Config.ARGB_8888)
            view.draw(Canvas(screen))
        }
        return screen
    }

    private fun sideBySide(screens: List<Bitmap>): Bitmap {
        val (width, height) = screens.first().run { width to height }
        val step = width + 2 * MARGIN
        val picture = Bitmap.createBitmap(step * screens.size, height + 2 * MARGIN, Bitmap.Config.ARGB_8888)
        val outline = Path().apply { addRoundRect(0f, 0f, width + 0f, height + 0f, 56f, 56f, Path.Direction.CW) }
        val frame = Paint(Paint.ANTI_ALIAS_FLAG).apply {
            style = Paint.Style.STROKE
            strokeWidth = 10f
            color = 0xFF3A4050.toInt()
        }
        with(Canvas(picture)) {
            translate(MARGIN.toFloat(), MARGIN.toFloat())
            for (screen in screens) {
                save()
                clipPath(outline)
                drawBitmap(screen, 0f, 0f, null)
                restore()
                drawPath(outline, frame)
                translate(step.toFloat(), 0f)
            }
        }
        return picture
    }
}

private const val MARGIN = 28
