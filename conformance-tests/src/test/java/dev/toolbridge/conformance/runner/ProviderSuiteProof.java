package dev.toolbridge.conformance.runner;

import static dev.toolbridge.conformance.runner.Fault.fault;

import java.util.List;
import java.util.stream.Stream;

/** The provider suite's sound model, and the faults that are written the same way in every API. */
abstract class ProviderSuiteProof extends SuiteProof {
    final SoundProvider provider = closedAtTheEnd(new SoundProvider());

    abstract List<Fault> faultsOfTheApi();

    @Override
    final List<Fault> faults() {
        Stream<Fault> common = Stream.of(
                fault("orphan-result", "got 200").response("^400", "200"),
                fault("arguments", "Zo?").response("ë", "?"),
                fault("parallel", "an array of 2").request(" and B-2002", ""),
                fault("strict", "/level").response("p1", "p9"),
                fault("result-used", "does not say").request("marooned", ""),
                fault("results-by-id", "took the result")
                        .request("Status: lost", "")
                        .request("Status: delivered", "lost"));
        return Stream.concat(common, faultsOfTheApi().stream()).toList();
    }
}
