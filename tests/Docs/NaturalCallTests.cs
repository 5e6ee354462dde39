using Stm.Analyzers.Tests;

namespace Stm.Docs.Tests;

/// <summary>Calls as a user would first write them. A new overload can make one ambiguous without changing any signature.</summary>
public class NaturalCallTests
{
    private const string Prelude = """
        #pragma warning disable CS8321
        using Stm;
        using Stm.Effects;
        using Stm.Exceptions;
        using Stock = Stm.Effects.StateT<int, Stm.Effects.IO>;

        var (count, queue, box, context) = (new TVar<int>(0), new TQueue<int>(), new MVar<int>(), new SnapContext());
        var (snap, token, limit, io, n) = (new SnapVar<int>(context, 0), CancellationToken.None, TimeSpan.Zero, IO.Pure(1), 0);

        static Task Work() => Task.CompletedTask;
        static Task<int> Number() => Task.FromResult(1);
        static Task<string> Text() => Task.FromResult("");

        """;

    [Fact]
    public Task Transactions_Compile() => CompilesAsync("""
        Atomic.Run(tx => throw new IOException());
        n = Atomic.Run(count.Read) + await Atomic.RunAsync(queue.Dequeue, token) + Atomic.Read(queue.Count);
        Atomic.Run(count, static (tx, count) => count.Write(tx, 1), token);
        Atomic.Run(1, queue.Enqueue);
        Atomic.Run(tx => count.Modify(tx, value => value + 1), default);
        Atomic.TryRun(queue.Dequeue, out n);
        Atomic.TryRun(tx => queue.Dequeue(tx));
        n = Atomic.Run(tx => tx.OrElse(queue.Dequeue, _ => throw new TimeoutException()));
        Atomic.Run(tx => tx.OrElse(tx => queue.Dequeue(tx), tx => tx.Retry()));
        n = Atomic.Run(tx => tx.Choose(queue.Dequeue, tx => count.Read(tx), _ => 0));
        Atomic.Run(tx => tx.Choose(tx => queue.Enqueue(tx, 1), tx => count.Write(tx, 1)));
        n = Atomic.Run(tx => tx.Catch(queue.Dequeue, (Tx _, IOException _) => 0));
        Atomic.Run(tx => tx.Catch<IOException>(tx => queue.Dequeue(tx), (_, _) => { }));
        n = Atomic.Run(tx => tx.ReadAll([count, count]).Sum());
        _ = Atomic.Watch(count.Read, default);
        _ = Atomic.Watch(tx => $"{count.Read(tx)}", StringComparer.Ordinal, token);
        _ = (new TMap<string, int>(StringComparer.Ordinal), new TMap<int, int>(new Dictionary<int, int>()), new TSet<int>([]), new TArray<int>([1, 2]));
        """);

    [Fact]
    public Task Snapshots_Compile() => CompilesAsync("""
        n = context.WithSnapshot(snap.ReadSnapshot) + Atomic.Run(snap.Read);
        context.WithSnapshot(() => Console.WriteLine(snap.ReadSnapshot()), token);
        n = await context.WithSnapshotAsync(Number) + await context.WithSnapshotAsync(() => Atomic.RunAsync(snap.ReadSnapshot));
        await context.WithSnapshotAsync(async () => await Work(), token);
        """);

    [Fact]
    public Task Fibers_Compile() => CompilesAsync("""
        Fiber<int>[] counting = [Fiber.Fork(Number), Fiber.Fork(() => box.TakeAsync()), Fiber.Fork<int>(() => throw new IOException()), Fiber.ForkThread(() => 1)];
        Fiber.Fork(async () => { while (true) { await Work(); } });
        Fiber.Fork(() => throw new IOException());
        Fiber.ForkThread(() => throw new IOException());
        Fiber.ForkFinally(async () => await Number(), async outcome => await box.PutAsync(outcome.Value));
        Fiber.ForkWithUnmask(unmask => unmask.RunAsync(Work));
        n = await Fiber.RunAsync(() => Atomic.RunAsync(queue.Dequeue), token);
        n = await Fiber.WithTokenAsync(queue.Reader.ReadAsync);
        await Fiber.WithTokenAsync(Stream.Null.FlushAsync);
        n = await Fiber.TimeoutAsync(limit, () => Atomic.RunAsync(queue.Dequeue)) + await Fiber.TimeoutAsync(limit, counting[0].JoinAsync);
        n = await Fiber.RaceAsync(Number, async () => { await Work(); throw new TimeoutException(); });
        await Fiber.RaceAsync(Number, Text);
        (n, _) = await Fiber.ConcurrentlyAsync(Number, Text);
        await Fiber.MapConcurrentlyAsync([1, 2], 2, item => box.PutAsync(item));
        n = await Fiber.WithFiberAsync(Number, child => child.JoinAsync()) + await Fiber.WithFiberAsync(Work, _ => Number());
        await box.ModifyAsync(value => value + 1);
        await box.ModifyAsync(async value => value + await Number());
        """);

    [Fact]
    public Task MasksCleanupAndHandlers_Compile() => CompilesAsync("""
        n = await Masking.MaskAsync(_ => box.TakeAsync()) + Masking.Mask(restore => restore.Run(() => 1));
        await Masking.UninterruptibleMaskAsync(async restore => await restore.RunAsync(Work));
        await Cleanup.BracketAsync(acquire: Text, use: _ => Work(), release: _ => Work());
        n = await Cleanup.BracketAsync(async () => await box.TakeAsync(), async value => await box.PutAsync(value), _ => Number());
        n = Cleanup.Bracket(() => File.OpenRead("a"), file => file.Dispose(), file => file.ReadByte());
        await Cleanup.FinallyAsync(() => throw new IOException(), Work);
        n = await Cleanup.UsingAsync(() => File.OpenRead("a"), _ => Number());
        await Cleanup.UsingAsync(() => Task.FromResult(new MemoryStream()), async stream => await stream.FlushAsync());
        n = await Handling.CatchAsync(Number, async (IOException _) => 0);
        await Handling.CatchAsync<IOException>(Work, _ => Work());
        n = await Safe.CatchesAsync(Number, Handler.For((IOException _) => Number()), Handler.For(async (TimeoutException _) => 1));
        n = (await Handling.TryAsync<int, IOException>(Number)).Value + (await Safe.TryAnyAsync(Number)).Value;
        """);

    [Fact]
    public Task Effects_Compile() => CompilesAsync("""
        n = await (from a in IO.FromTask(Number) from b in IO.From(() => 1) from c in IO.Atomically(queue.Dequeue) select a + b + c).RunAsync(token);
        _ = (IO.FromTask(box.TakeAsync), IO.FromTask(async () => await Work()), IO.From(() => Console.WriteLine()), IO.From(() => throw new IOException()));
        io = io.Catch((IOException _) => IO.Pure(1)).Finally(IO.WriteLine("done")).Timeout(limit).Mask();
        io = io.Bracket(_ => IO.WriteLine("done"), resource => IO.Mask(restore => restore.Run(IO.Pure(resource))));
        io = from fiber in io.Fork() from result in fiber.Wait() select result;
        io = (from a in io from b in Stock.Get from c in io from _ in Stock.Put(a + b + c) select a).EvalState(0);
        io = Enumerable.Range(0, 2).ForM_(item => Stock.Modify(stock => stock + item)).ExecState(0);
        _ = from item in ListT<IO>.Choose(1, 2) where item > 1 select item;
        n = TimeStats.Measure("a", () => 1) + await TimeStats.MeasureAsync("a", Number);
        """);

    private static async Task CompilesAsync(string calls) => Assert.Empty(await UserProgram.Compile(Prelude + calls).DiagnoseAsync());
}
