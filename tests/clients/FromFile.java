import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Calls the example as a user's own program would, with the snapshot in a file. */
class FromFile {
    public static void main(String[] arguments) throws Exception {
        var queue = List.of(new NextJob.Job("first in the queue", 1, 1, false));
        var snapshot = Files.readString(Path.of(arguments[0]));
        NextJob.nextJob(snapshot, queue).ifPresent(System.out::println);
    }
}
