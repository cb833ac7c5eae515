<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.toolbridge</groupId>
    <artifactId>toolbridge-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>adapters</artifactId>
  <description>Wire formats, translated to and from the neutral model without any I/O.</description>

  <dependencies>
    <dependency>
      <groupId>dev.toolbridge</groupId>
      <artifactId>bridge-core</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <profiles>
    <!-- A build that skips the tests makes no test jar, so it must not ask for one. -->
    <profile>
      <id>tests</id>
      <activation>
        <property>
          <name>!maven.test.skip</name>
        </property>
      </activation>
      <dependencies>
        <dependency>
          <groupId>dev.toolbridge</groupId>
          <artifactId>bridge-core</artifactId>
          <version>${project.version}</version>
          <type>test-jar</type>
          <scope>test</scope>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
