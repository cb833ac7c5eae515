# From the root of the checkout: docker build -f deploy/Dockerfile -t toolbridge:0.1.0 .

FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    mvn -B -q -Dquick -Dmaven.test.skip -pl bridge-netty -am package

FROM eclipse-temurin:17-jre
# As PID 1, tini reaps what stdio servers orphan and passes signals on. curl is for probes, which must use loopback.
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home toolbridge
COPY --from=build /src/bin/toolbridge /src/bin/*.options /opt/toolbridge/bin/
COPY --from=build /src/bridge-netty/target/toolbridge.jar /opt/toolbridge/lib/
ENV PATH=/opt/toolbridge/bin:$PATH
# The launcher's class-data archive, which it could not write later.
RUN TOOLBRIDGE_JAVA_OPTS=-XX:ArchiveClassesAtExit=/opt/toolbridge/lib/toolbridge.jsa toolbridge demo --once --port 0
# A number, so that Kubernetes can check runAsNonRoot.
USER 10001
WORKDIR /etc/toolbridge
EXPOSE 8750
HEALTHCHECK --start-period=30s CMD ["curl", "-fsS", "-o", "/dev/null", "http://127.0.0.1:8750/health"]
ENTRYPOINT ["tini", "--", "toolbridge"]
CMD ["serve"]
