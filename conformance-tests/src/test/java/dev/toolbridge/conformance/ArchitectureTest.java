package dev.toolbridge.conformance;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.toolbridge");

    @Test
    void theCoreKnowsNoWireFormatAndNoTransport() {
        noClasses()
                .that()
                .resideInAPackage("..internal.core..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..internal.adapters..", "..internal.netty..", "io.netty..")
                .check(PRODUCT);
    }

    @Test
    void adaptersDoNoInputOrOutput() {
        noClasses()
                .that()
                .resideInAnyPackage("..internal.adapters..", "dev.toolbridge.convert")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "..internal.netty..", "io.netty..", "java.nio.file..", "java.nio.channels..", "java.net.http..")
                .check(PRODUCT);
    }

    /** The heap may be a host program's too, so it says nothing of what the bridge holds. */
    @Test
    void nothingReadsOrCollectsTheHeap() {
        noClasses()
                .should()
                .callMethod(System.class, "gc")
                .orShould()
                .callMethod(Runtime.class, "gc")
                .orShould()
                .callMethod(Runtime.class, "freeMemory")
                .orShould()
                .callMethod(Runtime.class, "totalMemory")
                .check(PRODUCT);
    }

    @Test
    void packagesFormNoCycles() {
        slices().matching("dev.toolbridge.internal.(**)")
                .should()
                .beFreeOfCycles()
                .check(PRODUCT);
    }

    @Test
    void everyPackageIsIntroducedAndNullMarked() {
        assertThat(PRODUCT.stream().map(JavaClass::getPackage).distinct())
                .allMatch(each -> each.isAnnotatedWith(NullMarked.class));
    }

    /** Whatever is listed here is kept working for ever, so a class joins it only on purpose. */
    @Test
    void thePublicApiIsSmall() {
        assertThat(PRODUCT.stream()
                        .filter(type -> !type.getPackageName().contains(".internal")
                                && !type.getPackageName().contains(".conformance"))
                        .filter(type ->
                                type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                        .map(JavaClass::getSimpleName))
                .containsExactlyInAnyOrder("Toolbridge", "ToolFunction", "FunctionCall", "ToolException", "Converter");
    }
}
