package dev.toolbridge.internal.conformance.report;

import dev.toolbridge.internal.conformance.check.Check;
import dev.toolbridge.internal.conformance.check.CheckResult;
import dev.toolbridge.internal.conformance.check.CheckResult.Status;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** The report that {@code --junit} writes. A known failure counts as skipped, and a warning as passed with output. */
public final class JunitReport {
    private JunitReport() {}

    public static String of(String suite, List<CheckResult> outcomes) {
        StringWriter text = new StringWriter();
        try {
            XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(text);
            xml.writeStartDocument("UTF-8", "1.0");
            xml.writeStartElement("testsuite");
            xml.writeAttribute("name", "toolbridge.conformance." + suite);
            xml.writeAttribute("tests", String.valueOf(outcomes.size()));
            xml.writeAttribute("failures", count(outcomes, "failure"));
            xml.writeAttribute("errors", "0");
            xml.writeAttribute("skipped", count(outcomes, "skipped"));
            xml.writeAttribute(
                    "time", seconds(outcomes.stream().map(CheckResult::time).reduce(Duration.ZERO, Duration::plus)));
            for (CheckResult outcome : outcomes) {
                xml.writeCharacters("\n  ");
                write(outcome, xml);
            }
            xml.writeCharacters("\n");
            xml.writeEndDocument();
            xml.close();
        } catch (XMLStreamException e) {
            throw new IllegalStateException(e);
        }
        return text.toString();
    }

    private static void write(CheckResult outcome, XMLStreamWriter xml) throws XMLStreamException {
        Check check = outcome.check();
        xml.writeStartElement("testcase");
        xml.writeAttribute("classname", check.name().substring(0, check.name().lastIndexOf('.')));
        xml.writeAttribute("name", Table.printable(check.id()));
        xml.writeAttribute("time", seconds(outcome.time()));
        if (!outcome.detail().isEmpty()) {
            String element = element(outcome.status());
            xml.writeStartElement(element);
            if (!element.equals("system-out")) {
                xml.writeAttribute("message", Table.printable(outcome.detail()));
            }
            xml.writeCharacters(Stream.concat(
                            Stream.of(outcome.status() + ": " + check.rule(), outcome.detail()),
                            outcome.exchange().stream().map(line -> line.label() + ": " + line.text()))
                    .map(Table::printable)
                    .collect(Collectors.joining("\n")));
            xml.writeEndElement();
        }
        xml.writeEndElement();
    }

    private static String element(Status status) {
        return switch (status) {
            case FAIL, FIXED -> "failure";
            case SKIP, KNOWN -> "skipped";
            case PASS, WARN -> "system-out";
        };
    }

    private static String count(List<CheckResult> outcomes, String element) {
        return String.valueOf(outcomes.stream()
                .filter(each -> element(each.status()).equals(element))
                .count());
    }

    private static String seconds(Duration time) {
        return BigDecimal.valueOf(time.toMillis(), 3).toPlainString();
    }
}
