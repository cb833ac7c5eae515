package dev.toolbridge.conformance;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("-tests.jar"))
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

    /** So that a test can advance it. The exceptions time real work or a real process, on threads of their own. */
    @Test
    void timeComesFromTheLoop() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..conformance..")
                .and()
                .haveNameNotMatching(".*\\.(NettyLoop|WorkBudget|ChildProcess)(\\$.*)?")
                .should()
                .accessTargetWhere(
                        DescribedPredicate.describe(
                                "the system's clock",
                                (JavaAccess<?> access) -> access.getTarget()
                                        .getFullName()
                                        .matches(
                                                "java\\.lang\\.System\\.(nanoTime|currentTimeMillis)\\(\\)|java\\.time\\.\\w+\\.(now\\(\\)|system(UTC|DefaultZone)\\(\\))")))
                .check(PRODUCT);
    }

    @Test
    void theNettyModuleIsGroupedByTheWayItsPackagesFace() {
        classes()
                .that()
                .resideInAPackage("..internal.netty..")
                .should()
                .resideInAnyPackage(
                        "..netty.net..",
                        "..netty.inbound..",
                        "..netty.outbound..",
                        "..netty.access",
                        "..netty.store",
                        "..netty.observe",
                        "..netty.config",
                        "..netty.app..")
                .check(PRODUCT);
    }

    @Test
    void netKnowsNoToolsAndNoProtocolAboveHttp() {
        noClasses()
                .that()
                .resideInAPackage("..internal.netty.net..")
                .should()
                .dependOnClassesThat(resideInAPackage("dev.toolbridge..")
                        .and(not(resideInAnyPackage(
                                "..netty.net..",
                                "..core.json",
                                "..core.text",
                                "..core.memory",
                                "..core.call",
                                "..core.access"))))
                .check(PRODUCT);
    }

    @Test
    void inboundAndOutboundMeetOnlyInTheCoreAndTheAssembly() {
        noClasses()
                .that()
                .resideInAPackage("..netty.inbound..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("..netty.outbound..")
                .check(PRODUCT);
        noClasses()
                .that()
                .resideInAPackage("..netty.outbound..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("..netty.inbound..")
                .check(PRODUCT);
        noClasses()
                .that()
                .resideInAPackage("..internal..")
                .and()
                .resideOutsideOfPackage("..netty.app..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("..netty.app..")
                .check(PRODUCT);
    }

    @Test
    void oneKindOfRouteDoesNotDependOnAnother() {
        slices().matching("..netty.inbound.(*)..")
                .should()
                .notDependOnEachOther()
                .check(PRODUCT);
    }

    /** Only the MCP server, which is a protocol engine, starts calls at all. */
    @Test
    void adaptersHoldNoCallPolicy() {
        noClasses()
                .that()
                .resideInAPackage("..internal.adapters..")
                .should()
                .dependOnClassesThat(nameMatching(
                        ".*\\.core\\.(pipeline\\.(\\w*Stage|Guard|Idempotency)|turn\\.(TurnRun|CallRunner|Rollback))"))
                .check(PRODUCT);
        noClasses()
                .that()
                .resideInAPackage("..internal.adapters..")
                .and()
                .resideOutsideOfPackage("..adapters.mcp.server")
                .should()
                .dependOnClassesThat(nameMatching(".*\\.core\\.pipeline\\.(Pipeline|Invoker|Quotas|BridgeCore)"))
                .check(PRODUCT);
    }

    @Test
    void anApisPackageDependsOnNoOthersUnlessItIsBuiltOnIt() {
        // Responses has OpenAI's errors and options, prompted calls travel in Chat Completions, and a REST result is
        // MCP's.
        Map<String, String> builtOn = Map.of("responses", "openai", "prompt", "openai", "openapi", "mcp");
        List<String> apis = List.of("openai", "responses", "anthropic", "gemini", "prompt", "openapi", "mcp");
        for (String api : apis) {
            String[] others = apis.stream()
                    .filter(other -> !other.equals(api) && !other.equals(builtOn.get(api)))
                    .map(other -> "..adapters." + other + "..")
                    .toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAPackage("..adapters." + api + "..")
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(others)
                    .check(PRODUCT);
        }
    }

    /** Nested classes may share a name with each other, since they are read with that of their outer class. */
    @Test
    void noOtherClassHasTheNameOfATopLevelClass() {
        Map<String, List<JavaClass>> byName = PRODUCT.stream()
                .filter(type -> !type.getPackageName().contains(".conformance")
                        && !type.getSimpleName().equals("package-info"))
                .collect(Collectors.groupingBy(JavaClass::getSimpleName));

        assertThat(byName.values())
                .filteredOn(same -> same.stream().anyMatch(JavaClass::isTopLevelClass))
                .filteredOn(same -> same.size() > 1)
                .isEmpty();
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
