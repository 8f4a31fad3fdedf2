// Print the id of the job to start, or nothing if there is none. Needs only a JDK, 17 or later.
//
//     java NextJob.java
//
// Settings: DISPATCHER_URL, DISPATCHER_TOKEN, and DISPATCHER_TIMEOUT in seconds.
// The JDK has no JSON library, so the queue is in the code, and an id must hold no control
// character. Use your own library for both directions.

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

public class NextJob {
    record Job(String id, double processingTime, double nextProcessingTime, boolean onHold) {
        // Not %f, which writes a decimal comma in many locales.
        String toJson() {
            var escapedId = id.replace("\\", "\\\\").replace("\"", "\\\"");
            return """
                {"id": "%s", "processing_time": %s, "next_processing_time": %s, "on_hold": %s}"""
                .formatted(escapedId, processingTime, nextProcessingTime, onHold);
        }
    }

    static final HttpClient CLIENT = HttpClient.newHttpClient();
    // A decision names its pick before its ranking, so the first match is the pick.
    // An id comes back as it was sent: a string or an integer.
    static final Pattern JOB_ID = Pattern.compile(
        "\"job_id\"\\s*:\\s*(?:null|(?<integer>-?\\d+)|\"(?<string>(?:[^\"\\\\]|\\\\.)*+)\")");
    // A warning or an excluded job. One that is only on hold needs nobody's attention.
    static final Pattern NOTICE = Pattern.compile(
        "\"code\":\"(?!on_hold\")\\w+\",\"message\":\"(?<text>(?:[^\"\\\\]|\\\\.)*+)\"");

    public static void main(String[] arguments) throws InterruptedException {
        var queue = List.of(
            new Job("0", 1, 1, true),
            new Job("1", 9, 2, false),
            new Job("2", 5, 7, false),
            new Job("3", 6, 1, false),
            new Job("4", 12, 3, false));
        var downstream = """
            {"workload": 10, "time_left": 7, "queue_length": 1, "buffer_limit": 2}""";
        var jobs = queue.stream().map(Job::toJson).collect(Collectors.joining(", "));
        var snapshot = "{\"queue\": [%s], \"downstream\": %s}".formatted(jobs, downstream);
        nextJob(snapshot, queue).ifPresent(System.out::println);
    }

    /**
     * The id of the job to start, if any. A failure does not stop the line. The snapshot is of one
     * machine or of the whole line, and the queue is that of the station that must choose.
     */
    static Optional<String> nextJob(String snapshot, List<Job> queue) throws InterruptedException {
        try {
            return ask(snapshot);
        } catch (IOException | ExecutionException | TimeoutException error) {
            System.err.println("No decision, so the queue's own order is used. " + error);
            return queue.stream().filter(job -> !job.onHold()).map(Job::id).findFirst();
        }
    }

    static Optional<String> ask(String snapshot)
            throws IOException, ExecutionException, TimeoutException, InterruptedException {
        var seconds = Double.parseDouble(setting("DISPATCHER_TIMEOUT", "2"));
        // The rule gets half of the time, so that the fallback's answer still arrives within it.
        var query = "rule=lookahead&fallback=fifo&faulty_jobs=exclude&timeout=" + seconds / 2;
        var url = setting("DISPATCHER_URL", "http://127.0.0.1:8000") + "/v1/decide?" + query;
        var request = HttpRequest.newBuilder(URI.create(url))
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(snapshot));
        var token = setting("DISPATCHER_TOKEN", "");
        if (!token.isEmpty()) {
            request.header("Authorization", "Bearer " + token);
        }

        // A request's own timeout ends once the headers are in. This one covers the body too.
        var pending = CLIENT.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString());
        try {
            var response = pending.get((long) (1000 * seconds), TimeUnit.MILLISECONDS);
            var pick = JOB_ID.matcher(response.body());
            if (response.statusCode() != 200 || !pick.find()) {
                throw new IOException("HTTP " + response.statusCode() + ": " + response.body());
            }
            for (var notice = NOTICE.matcher(response.body()); notice.find(); ) {
                System.err.println(notice.group("text").replace("\\\"", "\""));
            }
            return Optional.ofNullable(pick.group("string"))
                .map(String::translateEscapes)
                .or(() -> Optional.ofNullable(pick.group("integer")));
        } finally {
            pending.cancel(true);
        }
    }

    static String setting(String name, String fallback) {
        var value = System.getenv(name);
        return value == null || value.isEmpty() ? fallback : value;
    }
}
