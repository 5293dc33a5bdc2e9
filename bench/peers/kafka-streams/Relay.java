// The Kafka Streams baseline: one record per post, never decoded, and no work. bench/speed/relays.ts gives the protocol.
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;

public class Relay {
  private static final String BROKERS = System.getenv("KAFKA_BROKERS");
  private static final int BATCH_BYTES = 256 * 1024;

  public static void main(String[] args) throws Exception {
    if (args[0].equals("send")) send(Path.of(args[1]), args[2]);
    else hop(args[1], args[2]);
    // Standard input closes when the benchmark is done with this process, or dies.
    System.in.readAllBytes();
    Runtime.getRuntime().halt(0);
  }

  private static void send(Path file, String topic) throws Exception {
    List<byte[]> rows = Files.readAllLines(file, StandardCharsets.ISO_8859_1).stream()
        .map(row -> row.getBytes(StandardCharsets.ISO_8859_1))
        .toList();
    Map<String, Object> settings = Map.of("bootstrap.servers", BROKERS, "batch.size", BATCH_BYTES, "linger.ms", 100);
    System.out.println("ready");
    try (var producer = new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      int id = 0;
      for (byte[] row : rows) producer.send(new ProducerRecord<>(topic, Integer.toString(id++).getBytes(), row));
    }
  }

  private static void hop(String from, String to) throws Exception {
    Properties settings = new Properties();
    settings.put("bootstrap.servers", BROKERS);
    settings.put("application.id", from + "-relay");
    settings.put("state.dir", "state");
    settings.put("default.key.serde", Serdes.ByteArraySerde.class);
    settings.put("default.value.serde", Serdes.ByteArraySerde.class);
    settings.put("producer.batch.size", BATCH_BYTES);
    StreamsBuilder builder = new StreamsBuilder();
    builder.stream(from).to(to);
    KafkaStreams streams = new KafkaStreams(builder.build(), settings);
    streams.setStateListener((state, before) -> {
      if (state == KafkaStreams.State.RUNNING) System.out.println("ready");
    });
    streams.start();
  }
}
