package dev.toolbridge.internal.core.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;

import dev.toolbridge.internal.core.pipeline.TestTools;
import dev.toolbridge.internal.core.source.Offering;
import dev.toolbridge.internal.core.source.PersonalSource;
import dev.toolbridge.internal.core.source.Source;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.mockito.ArgumentCaptor;

class CatalogTest {
    @Test
    void aNarrowedCatalogStartsNoLoginForANameOutsideIt() {
        TestTools tools = new TestTools();
        Federation federation = new Federation(tools.loop, tools.pipeline::whenIdle, catalog -> catalog);
        PersonalSource crm = mock(PersonalSource.class);
        federation.mount(List.of(new Mount("crm", "crm", crm)), name -> ToolPolicy.DEFAULT);
        tools.loop.runPending();
        ArgumentCaptor<Source.Listener> listener = ArgumentCaptor.forClass(Source.Listener.class);
        verify(crm).start(listener.capture());
        listener.getValue().offer(Offering.ofTools(List.of(PersonalSource.LOGIN)));
        tools.loop.runPending();
        Catalog whole = federation.current(Scope.ALL);

        assertThat(whole.loginFor("crm__delete")).isNotNull();
        assertThat(whole.narrowedTo(whole.tools()).loginFor("crm__delete")).isNull();
    }
}
