import org.jetbrains.dokka.gradle.DokkaExtension
import org.jetbrains.kotlin.gradle.tasks.KotlinCompile

plugins { id("com.android.library") }

val jniLibraries: File = rootProject.extra["jniLibraries"] as File
val generated: File = layout.buildDirectory.dir("generated/sdjwt").get().asFile

android {
    namespace = "sdjwtkit.library"
    compileSdk = libs.versions.compileSdk.get().toInt()
    defaultConfig {
        minSdk = libs.versions.minSdk.get().toInt()
        aarMetadata.minCompileSdk = minSdk
        consumerProguardFiles("../common/consumer-rules.pro")
        testInstrumentationRunner = "androidx.test.runner.AndroidJUnitRunner"
    }
    compileOptions {
        sourceCompatibility = JavaVersion.VERSION_1_8
        targetCompatibility = JavaVersion.VERSION_1_8
    }
    sourceSets {
        named("main") {
            kotlin.directories += (rootProject.extra["sharedSources"] as List<*>).map { "$it" }
            jniLibs.directories += jniLibraries.path
            resources.directories += "$generated/resources"
        }
        named("test") {
            kotlin.directories += listOf("../testing/kotlin", "../testing/phone", "$generated/guide")
            java.directories += "$generated/guide"
        }
        named("androidTest") { kotlin.directories += "../testing/kotlin" }
    }
    // The linker has stripped them, and the plugin would look for an NDK of its own to do it again.
    packaging.jniLibs.keepDebugSymbols += "**/*.so"
    testOptions.unitTests.isIncludeAndroidResources = true
    // One variant is compiled, tested and published.
    testBuildType = "release"
    buildTypes.named("release") { signingConfig = signingConfigs.getByName("debug") }
    publishing.singleVariant("release") { withSourcesJar() }
}
kotlin.compilerOptions.moduleName = "sdjwtkit"

val oldestAndroid: Configuration = configurations.create("oldestAndroid") { isTransitive = false }

// The provider of Android 9 to 11 writes certificates with Bouncy Castle, which Android's build renames in this way
// and Robolectric's jars leave out.
val bouncyCastle: Configuration = configurations.create("bouncyCastle")
val jarjar: Configuration = configurations.create("jarjar")
val renamedBouncyCastle: File = generated.resolve("bouncycastle.jar")
val renameBouncyCastle: TaskProvider<JavaExec> = tasks.register<JavaExec>("renameBouncyCastle") {
    val rules = temporaryDir.resolve("rules.txt")
    inputs.files(bouncyCastle)
    outputs.file(renamedBouncyCastle)
    classpath = jarjar
    mainClass = "org.pantsbuild.jarjar.Main"
    doFirst {
        rules.writeText("rule org.bouncycastle.** com.android.@0")
        args("process", rules, bouncyCastle.singleFile, renamedBouncyCastle)
    }
}

dependencies {
    api(libs.coroutines)
    // Only JNA's AAR holds its native half for Android.
    api(variantOf(libs.jna) { artifactType("aar") })

    testImplementation(libs.androidx.biometric)
    testImplementation(libs.androidx.credentials)
    testImplementation(libs.androidx.fragment)
    testImplementation(libs.gson)
    testImplementation(libs.jna)
    testImplementation(libs.junit4)
    testImplementation(libs.kotlin.reflect)
    testImplementation(libs.kotlin.test)
    testImplementation(libs.r8)
    testImplementation(libs.robolectric)
    // The interfaces of the system services, which the SDK hides.
    testCompileOnly(libs.android15) { isTransitive = false }
    testRuntimeOnly(files(renamedBouncyCastle).builtBy(renameBouncyCastle))
    bouncyCastle(libs.bouncycastle)
    jarjar(libs.jarjar)
    oldestAndroid(libs.android9)

    androidTestImplementation(libs.androidx.test.runner)
    androidTestImplementation(libs.gson)
    androidTestImplementation(libs.kotlin.test)
}

val copyLicence: TaskProvider<Copy> = tasks.register<Copy>("copyLicence") {
    from("../../LICENSE")
    into("$generated/resources/META-INF/sdjwt-kit")
}
val extractGuide: TaskProvider<Exec> = tasks.register<Exec>("extractGuide") {
    val pages = files(listOf("android", "android-keys", "presenting", "receiving").map { "../../docs/$it.md" })
    inputs.files(pages, "../scripts/guide-code.sh")
    outputs.dir("$generated/guide")
    commandLine(listOf(file("../scripts/guide-code.sh"), "$generated/guide") + pages)
}
tasks.preBuild { dependsOn(copyLicence, extractGuide) }

extra["robolectricVersions"] = listOf("android9", "android11", "android15")
apply(from = rootDir.resolve("testing/robolectric.gradle.kts"))
tasks.withType<Test>().configureEach {
    systemProperty("sdjwt.api", rootProject.file("api.txt"))
    systemProperty("sdjwt.api.update", project.hasProperty("updateApi"))
    doFirst { systemProperty("sdjwt.oldest.android", oldestAndroid.asPath) }
}

// Dokka finds no sources by itself under the Android plugin's own Kotlin support.
the<DokkaExtension>().dokkaSourceSets.register("main") {
    sourceRoots.from("src/main/kotlin", rootProject.extra["sharedSources"])
    classpath.from(provider { tasks.getByName<KotlinCompile>("compileReleaseKotlin").libraries })
}

publishing.publications.create<MavenPublication>("aar") {
    artifactId = "sdjwt-kit-android"
    afterEvaluate { from(components["release"]) }
}

// Whoever runs Gradle, an AAR is published only with all its libraries, and as a release only with the NDK's.
for ((repository, demands) in mapOf("Test" to listOf("ours"), "Release" to listOf("ours", "release"))) {
    val check = tasks.register<Exec>("checkNativeFor$repository") {
        commandLine(listOf(file("../scripts/check-jni.sh"), jniLibraries) + demands)
    }
    tasks.named { it == "publishAarPublicationTo${repository}Repository" }.configureEach { dependsOn(check) }
}
