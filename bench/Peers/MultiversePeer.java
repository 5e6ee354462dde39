import com.sun.management.ThreadMXBean;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongUnaryOperator;
import java.util.logging.LogManager;
import org.multiverse.api.GlobalStmInstance;
import org.multiverse.api.StmUtils;
import org.multiverse.api.TxnExecutor;
import org.multiverse.api.callables.TxnLongCallable;
import org.multiverse.api.callables.TxnVoidCallable;
import org.multiverse.api.references.TxnLong;
import org.multiverse.api.references.TxnRef;

/** The workloads on Multiverse. Usage: MultiversePeer TASK THREADS, then a number of operations a line. */
public final class MultiversePeer {
    private static final ThreadMXBean MEMORY = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    /** The answer is the sum of the operations' results and the change in the reading of the state. */
    private record Job(LongUnaryOperator operate, Callable<Long> reading) {}

    public static void main(String[] args) throws Exception {
        LogManager.getLogManager().reset();
        Job job = job(args[0]);
        int threads = Integer.parseInt(args[1]);
        var pool = Executors.newFixedThreadPool(threads);
        var requests = new BufferedReader(new InputStreamReader(System.in));
        try {
            for (String line; (line = requests.readLine()) != null; ) {
                int share = Integer.parseInt(line) / threads;
                var bytes = new AtomicLong();
                var work = new ArrayList<Callable<Long>>();
                for (int thread = 0; thread < threads; thread++) {
                    long seed = (thread + 1) * 0x9E3779B97F4A7C15L;
                    work.add(() -> repeat(job.operate(), seed, share, bytes));
                }

                long answer = -job.reading().call();
                long start = System.nanoTime();
                for (var tally : pool.invokeAll(work)) {
                    answer += tally.get();
                }
                long elapsed = System.nanoTime() - start;
                answer += job.reading().call();
                long compiling = ManagementFactory.getCompilationMXBean().getTotalCompilationTime() * 1_000_000;
                System.out.println("= " + elapsed + " " + bytes + " " + answer + " " + compiling + " 0");
            }
        } finally {
            pool.shutdownNow();
        }
    }

    private static long repeat(LongUnaryOperator operate, long roll, int count, AtomicLong bytes) {
        long before = MEMORY.getCurrentThreadAllocatedBytes();
        long tally = 0;
        for (int i = 0; i < count; i++) {
            roll = roll * 6364136223846793005L + 1442695040888963407L;
            tally += operate.applyAsLong(roll);
        }
        bytes.addAndGet(MEMORY.getCurrentThreadAllocatedBytes() - before);
        return tally;
    }

    private static Job job(String task) {
        // An executor learns the cheapest kind of transaction that fits its work, so each kind of work gets its own.
        TxnExecutor executor = GlobalStmInstance.getGlobalStmInstance().newTxnFactoryBuilder()
                .setFamilyName(task).setMaxRetries(Integer.MAX_VALUE - 1).newTxnExecutor();
        return switch (task) {
            case "transfer" -> transfer(executor);
            case "transfer-boxed" -> transferBoxed(executor);
            case "counter" -> counter(executor);
            case "scan" -> scan(executor);
            default -> throw new IllegalArgumentException("unknown task " + task);
        };
    }

    private static Job transfer(TxnExecutor executor) {
        TxnLong[] accounts = newAccounts();
        return new Job(roll -> {
            TxnLong from = accounts[from(roll)], to = accounts[to(roll)];
            executor.execute((TxnVoidCallable) txn -> {
                from.set(txn, from.get(txn) - 1);
                to.set(txn, to.get(txn) + 1);
            });
            return 0;
        }, () -> checksum(i -> accounts[(int) i].atomicGet()));
    }

    /** Multiverse keeps its lean transactions for references, so boxing can be the faster way. */
    private static Job transferBoxed(TxnExecutor executor) {
        @SuppressWarnings("unchecked")
        TxnRef<Long>[] accounts = new TxnRef[1024];
        Arrays.setAll(accounts, i -> StmUtils.newTxnRef(1000L));
        return new Job(roll -> {
            TxnRef<Long> from = accounts[from(roll)], to = accounts[to(roll)];
            executor.execute((TxnVoidCallable) txn -> {
                from.set(txn, from.get(txn) - 1);
                to.set(txn, to.get(txn) + 1);
            });
            return 0;
        }, () -> checksum(i -> accounts[(int) i].atomicGet()));
    }

    private static Job counter(TxnExecutor executor) {
        TxnLong counter = StmUtils.newTxnLong();
        TxnVoidCallable increment = txn -> counter.set(txn, counter.get(txn) + 1);
        return new Job(roll -> {
            executor.execute(increment);
            return 0;
        }, counter::atomicGet);
    }

    private static Job scan(TxnExecutor executor) {
        TxnLong[] accounts = newAccounts();
        TxnLongCallable sum = txn -> {
            long total = 0;
            for (TxnLong account : accounts) {
                total += account.get(txn);
            }
            return total;
        };
        return new Job(roll -> executor.execute(sum), () -> 0L);
    }

    private static TxnLong[] newAccounts() {
        var accounts = new TxnLong[1024];
        Arrays.setAll(accounts, i -> StmUtils.newTxnLong(1000));
        return accounts;
    }

    private static int from(long roll) {
        return (int) (roll >>> 40) & 1023;
    }

    private static int to(long roll) {
        return (from(roll) + 1 + ((int) (roll >>> 50) * 1023 >> 14)) & 1023;
    }

    private static long checksum(LongUnaryOperator balance) {
        long sum = 0;
        for (long i = 0; i < 1024; i++) {
            sum += (i + 1) * (i + 1) * balance.applyAsLong(i);
        }
        return sum;
    }
}
