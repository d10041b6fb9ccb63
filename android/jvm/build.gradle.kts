import org.jetbrains.kotlin.gradle.dsl.JvmTarget

plugins { id("org.jetbrains.kotlin.jvm") }

sourceSets {
    main { kotlin.srcDirs(rootProject.extra["sharedSources"]) }
    test { kotlin.srcDir("../testing/kotlin") }
}
java.withSourcesJar()
tasks.compileJava { options.release = 8 }
tasks.compileKotlin {
    compilerOptions {
        moduleName = "sdjwtkit"
        jvmTarget = JvmTarget.JVM_1_8
        freeCompilerArgs.add("-Xjdk-release=8")
    }
}
tasks.compileTestJava {
    options.release = 17
    options.compilerArgs.addAll(listOf("-Xlint:all", "-Werror"))
}
tasks.compileTestKotlin { compilerOptions.jvmTarget = JvmTarget.JVM_17 }

val androidClient: Configuration = configurations.create("androidClient") { isTransitive = false }
val r8: Configuration = configurations.create("r8")
val jnaAar: Configuration = configurations.create("jnaAar")

dependencies {
    api(libs.coroutines)
    api(libs.jna)

    testImplementation(libs.gson)
    testImplementation(libs.junit5)
    testImplementation(libs.junit5.launcher)
    testImplementation(libs.kotlin.test)
    androidClient(libs.android15)
    androidClient(libs.conscrypt)
    r8(libs.r8)
    jnaAar(variantOf(libs.jna) { artifactType("aar") })
}

val stageNative: TaskProvider<Exec> = tasks.register<Exec>("stageNative") {
    val staged = layout.buildDirectory.dir("native")
    outputs.dir(staged)
    outputs.upToDateWhen { false }
    commandLine(file("../scripts/stage-host-library.sh"), rootProject.extra["hostLibrary"]!!, staged.get())
}
tasks.jar {
    from(stageNative)
    from("../../LICENSE") { into("META-INF/sdjwt-kit") }
    from("../common/consumer-rules.pro") {
        into("META-INF/proguard")
        rename { "sdjwt-kit.pro" }
    }
}

publishing.publications.create<MavenPublication>("jar") {
    artifactId = "sdjwt-kit-jvm"
    from(components["java"])
}

val testCode: SourceSet = sourceSets.test.get()

tasks.withType<Test>().configureEach {
    useJUnitPlatform()
    workingDir = rootDir.parentFile
    systemProperty("jdk.net.hosts.file", file("src/test/hosts"))
}
tasks.test {
    exclude("**/CredoTest.class")
    dependsOn("publishJarPublicationToTestRepository")
    systemProperty("sdjwt.repository", layout.buildDirectory.dir("repository").get().asFile)
    systemProperty("sdjwt.maven.cache", findProperty("mavenCache") ?: layout.buildDirectory.dir("maven").get().asFile)
    doFirst {
        systemProperty("sdjwt.r8", r8.asPath)
        systemProperty("sdjwt.jna.aar", jnaAar.asPath)
    }
}

// A JVM takes one handler for https, so Android's needs a JVM of its own.
fun withAndroidHttp(name: String, vararg classes: String): TaskProvider<Test> = tasks.register<Test>(name) {
    testClassesDirs = testCode.output.classesDirs
    classpath = testCode.runtimeClasspath + androidClient
    include(classes.map { "**/$it.class" })
    systemProperty("sdjwt.http", "android")
}
withAndroidHttp("testAndroidHttp", "Https*Test", "Presenting*Test")
withAndroidHttp("testCredo", "CredoTest").configure {
    doFirst {
        for (name in listOf("peer", "pki")) {
            val value = System.getenv("SDJWT_${name.uppercase()}")
            systemProperty("sdjwt.$name", checkNotNull(value) { "Credo is not running. Run: make test-kotlin-interop" })
        }
    }
}

fun measurement(name: String, program: String, argument: String, vararg jvmOptions: String) {
    tasks.register<JavaExec>(name) {
        classpath = testCode.runtimeClasspath
        mainClass = "sdjwtkit.measure.$program"
        workingDir = rootDir.parentFile
        systemProperty("jna.library.path", rootProject.extra["hostLibrary"].toString())
        jvmArgs("-XX:+UseSerialGC", *jvmOptions)
        args(findProperty(argument) ?: "")
    }
}
measurement("bench", "BenchKt", "benchFolder")
// The optimizing compiler is off, since its working memory would be counted with the library's. A full collection
// would otherwise leave megabytes of dead objects in place, and count them as used.
measurement("soak", "SoakKt", "rounds", "-XX:TieredStopAtLevel=1", "-Xmx64m", "-XX:MarkSweepDeadRatio=0")
