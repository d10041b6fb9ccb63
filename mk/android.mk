# The Android package: the AAR of a release, and the same built and run without the NDK. Too slow for every CI run.

.PHONY: aar kotlin-ndk test-android-device check-android android-screenshot
.PHONY: android-stand-in android-test-repository test-android-c test-android-sample

ANDROID_JNI := target/kotlin/jni
# 2.5 MiB
ANDROID_SIZE_LIMIT := 2621440

# What the stand-in for the NDK builds stays in these two folders.
ANDROID_STAND_IN := target/android/stand-in
ANDROID_PACKAGES := target/phones/android
ANDROID_TEST_REPO := $(ANDROID_PACKAGES)/maven
ANDROID_APK := $(ANDROID_PACKAGES)/sample.apk
ANDROID_SAMPLE_BUILD := $(ANDROID_STAND_IN)/sample

keep-releases-apart = $(if $(filter $(addsuffix /%,$(abspath $(ANDROID_STAND_IN) $(ANDROID_PACKAGES))),$(abspath $(MAVEN_REPO))/),\
	$(error MAVEN_REPO is in a folder that check-android fills with builds for tests. Name another))

GRADLE_SAMPLE = android/scripts/gradle.sh --with-sdk sample -PsdjwtRepository="$(abspath $(ANDROID_TEST_REPO))" \
	-PbuildFolder="$(abspath $(ANDROID_SAMPLE_BUILD))"

# With the NDK

# First, so that a missing NDK is reported before anything is compiled.
kotlin-ndk:
	android/scripts/build-native.sh $(ANDROID_JNI) target

aar: kotlin-ndk
	$(keep-releases-apart)
	$(GRADLE_ANDROID) :library:publishAarPublicationToReleaseRepository -PjniLibraries=$(ANDROID_JNI) -Prepository="$(MAVEN_REPO)"
	@echo "Wrote sdjwtkit:sdjwt-kit-android:$(VERSION) to $(MAVEN_REPO)"

test-android-device:
	@android/scripts/need-device.sh
	$(MAKE) kotlin-ndk
	$(GRADLE_ANDROID) :library:connectedReleaseAndroidTest -PjniLibraries=$(ANDROID_JNI)
	@echo "Passed. The report is in target/android/gradle/library/reports/androidTests"

# Without it

android-stand-in:
	$(keep-releases-apart)
	android/stand-in/build.sh $(ANDROID_STAND_IN)

test-android-c: android-stand-in $(OUT)/c/probes.inc $(OUT)/c/presenting-guide.c $(OUT)/c/receiving-guide.c
	android/stand-in/test-c.sh x86_64 $(ANDROID_STAND_IN) "$(C_SUPPORT_NAMES)" $(C_TEST_FLAGS)
	android/stand-in/test-c.sh arm64-v8a $(ANDROID_STAND_IN) "$(C_SUPPORT_NAMES)" $(C_TEST_FLAGS)

android-test-repository: android-stand-in
	rm -rf $(ANDROID_TEST_REPO) $(ANDROID_STAND_IN)/gradle/library/repository
	$(GRADLE_ANDROID) :library:publishAarPublicationToTestRepository -PjniLibraries=$(ANDROID_STAND_IN)/jni \
		-PbuildFolder=$(ANDROID_STAND_IN)/gradle
	mkdir -p $(ANDROID_PACKAGES)
	mv $(ANDROID_STAND_IN)/gradle/library/repository $(ANDROID_TEST_REPO)

test-android-sample: android-test-repository
	@[ -n "$$SDJWT_CASES" ] || scripts/leave-out.sh "the shared sample credential on the AAR" "SDJWT_CASES is not set"
	$(GRADLE_SAMPLE) testDebugUnitTest

android-screenshot: test-android-sample
	cp $(ANDROID_SAMPLE_BUILD)/screenshot.png docs/images/android-sample.png

check-android: test-android-c test-android-sample
	@symbols="$$SDJWT_CASES/../recipes/android/api-28-symbols.tsv"; \
	if [ -n "$$SDJWT_CASES" ] && [ -f "$$symbols" ]; then android/stand-in/check-imports.sh "$$symbols"; \
	else scripts/leave-out.sh "the comparison with Android 9's symbols" "their list is not beside SDJWT_CASES"; fi
	android/scripts/check-aar.sh $(ANDROID_TEST_REPO) $(VERSION)
	android/stand-in/test-jna.sh $(GRADLE_SAMPLE)
	$(GRADLE_SAMPLE) packageRelease
	cp $(ANDROID_SAMPLE_BUILD)/outputs/apk/release/sample-release.apk $(ANDROID_APK)
	android/scripts/check-apk.sh $(ANDROID_APK)
	android/stand-in/test-checks.sh $(ANDROID_STAND_IN) $(ANDROID_TEST_REPO) $(VERSION) $(ANDROID_APK)
	android/scripts/check-size.sh $(ANDROID_STAND_IN)/jni $(ANDROID_SIZE_LIMIT)
