using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.Extensions.Time.Testing;

namespace Stm.Analyzers.Tests;

/// <summary>This project is built with the generator, so the lambdas here are intercepted as a user's would be.</summary>
#pragma warning disable STM003 // The bodies note how far they got.
public sealed class LastWaitTests
{
    private static readonly List<string> s_reached = [];

    private readonly TQueue<int> _empty = new(), _full = new(1);
    private readonly TVar<int> _zero = new(0);

    public LastWaitTests() => _full.Writer.TryWrite(7);

    [Fact]
    public void EveryWaitingMethod_AsTheLastCall_WaitsWithoutAnException()
    {
        TMVar<int> box = new(), filled = new(1);
        var (map, sorted) = (new TMap<string, int>(), new TSortedMap<string, int>());
        var (heap, chan, semaphore) = (new TPriorityQueue<int, int>(), new TChan<int>(), new TSemaphore(1));
        var (promise, signal, delay) = (new TPromise<int>(), new TPromise(), new TDelay(TimeSpan.FromDays(1), new FakeTimeProvider()));

        AssertWaits(
            exceptions: 0,
            () => Atomic.TryRun(tx => _empty.Dequeue(tx), out _),
            () => Atomic.TryRun(tx => _empty.Peek(tx), out _),
            () => Atomic.TryRun(tx => _full.Enqueue(tx, 1)),
            () => Atomic.TryRun(tx => _full.Requeue(item: 1, tx: tx)),
            () => Atomic.TryRun(tx => heap.Dequeue(tx), out _),
            () => Atomic.TryRun(tx => heap.Peek(tx), out _),
            () => Atomic.TryRun(tx => chan.Read(tx), out _),
            () => Atomic.TryRun(tx => chan.Peek(tx), out _),
            () => Atomic.TryRun(tx => box.Take(tx), out _),
            () => Atomic.TryRun(tx => box.Read(tx), out _),
            () => Atomic.TryRun(tx => box.Swap(tx, 1), out _),
            () => Atomic.TryRun(tx => filled.Put(tx, 1)),
            () => Atomic.TryRun(tx => map.Get(tx, "a"), out _),
            () => Atomic.TryRun(tx => map.Take(tx, "a"), out _),
            () => Atomic.TryRun(tx => sorted.Get(tx, "a"), out _),
            () => Atomic.TryRun(tx => sorted.Take(tx, "a"), out _),
            () => Atomic.TryRun("a", map.Get, out _),
            () => Atomic.TryRun("a", map.Take, out _),
            () => Atomic.TryRun("a", sorted.Get, out _),
            () => Atomic.TryRun("a", sorted.Take, out _),
            () => Atomic.TryRun(tx => sorted.Min(tx), out _),
            () => Atomic.TryRun(tx => sorted.Max(tx), out _),
            () => Atomic.TryRun(tx => semaphore.Wait(tx, 2)),
            () => Atomic.TryRun(tx => promise.Wait(tx), out _),
            () => Atomic.TryRun(tx => signal.Wait(tx)),
            () => Atomic.TryRun(tx => delay.Wait(tx)),
            () => Atomic.TryRun(tx => tx.Check(_zero.Read(tx) > 0)),
            () => Atomic.TryRun(_ => Atomic.Current.Check(_zero.Current > 0)),
            () => Atomic.TryRun(tx => tx.Retry()),
            () => Atomic.TryRun(tx => tx.Retry<string>(), out _));
        Assert.True(Atomic.Run(box.IsEmpty));
    }

    [Fact]
    public void Wait_WithNothingLeftToRun_ThrowsNothingAndKeepsNoWrite()
    {
        AssertWaits(
            exceptions: 0,
            () => Atomic.TryRun(_empty, static (tx, queue) => queue.Dequeue(tx), out _),
            () => Atomic.TryRun(tx => _zero.Read(tx) > 0 ? 1 : _empty.Dequeue(tx), out _),
            () => Atomic.TryRun(tx => _zero.Read(tx) switch { 0 => tx.Retry<int>(), _ => 1 }, out _),
            () => Atomic.TryRun(tx => _zero.Name ?? tx.Retry<string>(), out _),
            () => Atomic.TryRun(tx => tx.OrElse(tx => _empty.Dequeue(tx), tx => _empty.Peek(tx)), out _),
            () => Atomic.TryRun(tx => tx.Choose(tx => _empty.Dequeue(tx), tx => _empty.Peek(tx), tx => tx.Retry<int>()), out _),
            () => Atomic.TryRun(tx =>
            {
                _zero.Write(tx, 1);
                tx.BeforeCommit(_ => s_reached.Add("before the commit"));
                tx.OnCommit(() => s_reached.Add("after the commit"));
                if (_zero.Read(tx) == 1)
                {
                    _full.Enqueue(tx, 1);
                }
            }),
            () => Atomic.TryRun(
                tx =>
                {
                    var before = _zero.Swap(tx, 1);
                    tx.Check(before > 0);
                    return before;
                },
                out _));
        Assert.Equal(0, _zero.Value);
    }

    [Fact]
    public void Wait_BeforeOtherCode_StillSkipsIt()
    {
        Func<Tx, int> stored = tx => _empty.Dequeue(tx);

        AssertWaits(
            exceptions: 1,
            () => Atomic.TryRun(tx => Note(_empty.Dequeue(tx)), out _),
            () => Atomic.TryRun<Converted>(tx => _empty.Dequeue(tx), out _),
            () => Atomic.TryRun(tx => Note(stored(tx)), out _),
            () => Atomic.TryRun(tx => tx.Retry<bool>() ? 1 : Note(2), out _),
            () => Atomic.TryRun(tx => tx.Retry<int?>() ?? Note(2), out _),
            () => Atomic.TryRun(tx => 1 switch { _ when tx.Retry<bool>() => 1, _ => Note(2) }, out _),
            () => Atomic.TryRun(tx => Note(Atomic.RunOrJoin(tx => _empty.Dequeue(tx))), out _),
            () => Atomic.TryRun(tx => Note(tx.Catch<int, IOException>(tx => _empty.Dequeue(tx), (_, _) => 0)), out _),
            () => Atomic.TryRun(tx => Note(tx.OrElse(tx => _empty.Peek(tx), tx => _empty.Dequeue(tx))), out _),
            () => Atomic.TryRun(tx => Note(tx.OrElse(second: tx => _empty.Dequeue(tx), first: tx => _empty.Peek(tx))), out _),
            () => Atomic.TryRun(tx => Note(tx.Choose(tx => _empty.Peek(tx), tx => _empty.Dequeue(tx))), out _),
            () => Atomic.TryRun(tx => Note(tx.Choose([tx => _empty.Dequeue(tx), .. Array.Empty<Func<Tx, int>>()])), out _),
            () => Atomic.TryRun<Func<Tx, int>, int>(tx => _empty.Dequeue(tx), (tx, take) => Note(take(tx)), out _),
            () => Atomic.TryRun(tx => tx.OrElse<Func<Tx, int>, int>(tx => _empty.Dequeue(tx), (tx, _) => tx.Retry<int>(), (tx, take) => Note(take(tx))), out _),
            () => Atomic.TryRun(tx =>
            {
                int Take(Tx tx) => _empty.Dequeue(tx);
                Note(Take(tx));
            }),
            () => Atomic.TryRun(
                tx =>
                {
                    tx.Check(_zero.Read(tx) > 0);
                    return Note(1);
                },
                out _),
            () => Atomic.TryRun(tx =>
            {
                if (_zero.Read(tx) == 0)
                {
                    _full.Enqueue(tx, 1);
                }

                Note(1);
            }),
            () => Atomic.TryRun(tx =>
            {
                for (var i = 0; i < 2; i += Note(1))
                {
                    _full.Enqueue(tx, i);
                }
            }));
    }

    [Fact]
    public void Wait_InsideTryOrUsing_StillThrows() => AssertWaits(
        exceptions: 1,
        () => Atomic.TryRun(tx =>
        {
            using var stream = new MemoryStream();
            _full.Enqueue(tx, 1);
        }),
        () => Atomic.TryRun(
            tx =>
            {
                try
                {
                    return _empty.Dequeue(tx);
                }
                catch (IOException)
                {
                    return 0;
                }
            },
            out _));

    [Fact]
    public async Task LastWait_ThatCanGoOn_GivesItsResultOrItsError()
    {
        var taking = Atomic.RunAsync(tx => _empty.Dequeue(tx)).AsTask();
        Assert.False(taking.IsCompleted);
        _empty.Writer.TryWrite(5);
        _empty.Writer.Complete();

        Assert.Equal(5, await taking.Bounded());
        Assert.Equal(7, await Atomic.RunAsync(tx => tx.OrElse(tx => tx.Retry<int>(), tx => _full.Dequeue(tx))));
        var error = await Assert.ThrowsAnyAsync<InvalidOperationException>(() => Atomic.RunAsync(tx => _empty.Dequeue(tx)).AsTask());
        Assert.DoesNotContain("Interceptors", error.StackTrace, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(null, false), InlineData("Other", false), InlineData(";Other;Stm.Interceptors", true)]
    public void Project_WhateverItAllows_CompilesWithNoWarning(string? namespaces, bool isIntercepted)
    {
        const string Code = """
            using Stm;

            Atomic.Run(new Shop<string?>(), (tx, shop) => shop.Queue.Enqueue(tx, null));
            class Shop<T>
            {
                public TQueue<T> Queue = new();
                private TMap<Secret, (int A, dynamic? B)> _map = new();
                int Get() => Atomic.Run(tx => _map.Get(tx, new())).A;
                Secret Never() => Atomic.Run(tx => tx.Retry<Secret>());
                void Mine(TVar<T> variable) => Atomic.Run(tx => variable.Read(tx));
                private record Secret;
            }
            """;
        Assert.Equal(isIntercepted, IsIntercepted(Code, namespaces, LanguageVersion.CSharp14));
    }

    [Theory]
    [InlineData(LanguageVersion.CSharp11, false), InlineData(LanguageVersion.CSharp13, true)]
    public void Project_InAnOlderLanguage_CompilesWithNoWarning(LanguageVersion version, bool isIntercepted) =>
        Assert.Equal(isIntercepted, IsIntercepted("Stm.Atomic.Run(tx => tx.Retry());", "Stm.Interceptors", version));

    private static bool IsIntercepted(string code, string? namespaces, LanguageVersion version)
    {
        var options = new CSharpParseOptions(version).WithFeatures(namespaces is null ? [] : [new("InterceptorsNamespaces", namespaces)]);
        var source = UserProgram.Empty.RemoveAllSyntaxTrees().AddSyntaxTrees(CSharpSyntaxTree.ParseText(code, options));

        CSharpGeneratorDriver.Create([new LastWaitGenerator().AsSourceGenerator()], parseOptions: options)
            .RunGeneratorsAndUpdateCompilation(source, out var program, out var crashes);

        Assert.Empty(crashes.Concat(program.Emit(Stream.Null).Diagnostics));
        return program.SyntaxTrees.Count() > 1;
    }

    private static int Note(int value)
    {
        s_reached.Add($"given {value}");
        return value;
    }

    private static void AssertWaits(int exceptions, params Func<bool>[] transactions) => Assert.All(transactions, transaction =>
    {
        s_reached.Clear();
        Assert.Equal(exceptions, Thrown.During(() => Assert.False(transaction())));
        Assert.Empty(s_reached);
    });

    private sealed record Converted(int Value)
    {
        public static implicit operator Converted(int value) => new(Note(value));
    }
}
