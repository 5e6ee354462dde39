namespace Stm.Exceptions.Tests;

public sealed class CleanupTests
{
    private readonly Events _log = new();

    [Fact]
    [Trait("Row", "mask.bracket.blocking-release-is-interrupted")]
    public async Task Bracket_ReleaseWaitsWithAKillPending_IsInterrupted()
    {
        await InFiber(() => _log.OutcomeAsync("bracket", () => Cleanup.BracketAsync(One, WaitWithKillPendingAsync, _ => Nothing())));
        _log.Are("before; bracket throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "mask.safe.bracket.blocking-release-completes")]
    public async Task SafeBracket_ReleaseWaitsWithAKillPending_Completes()
    {
        await InFiber(() => _log.OutcomeAsync("bracket", () => Safe.BracketAsync(One, WaitWithKillPendingAsync, _ => Nothing())));
        _log.Are("before; after; bracket throws ThreadKilled");
    }

    [Fact]
    [Trait("Row", "base.both-throw")]
    public async Task Cleanup_BothThrow_CleanupWins()
    {
        await _log.OutcomeAsync("bracket", () => Cleanup.BracketAsync(One, _ => FailB(), _ => FailA()));
        await _log.OutcomeAsync("bracketOnError", () => Cleanup.BracketOnErrorAsync(One, _ => FailB(), _ => FailA()));
        await _log.OutcomeAsync("finally", () => Cleanup.FinallyAsync(FailA, FailB));
        await _log.OutcomeAsync("onException", () => Cleanup.OnExceptionAsync(FailA, FailB));
        _log.Are("bracket throws B; bracketOnError throws B; finally throws B; onException throws B");
    }

    [Fact]
    [Trait("Row", "safe.both-throw")]
    public async Task Safe_BothThrow_BodyWins()
    {
        await _log.OutcomeAsync("bracket", () => Safe.BracketAsync(One, _ => FailB(), _ => FailA()));
        await _log.OutcomeAsync("bracketOnError", () => Safe.BracketOnErrorAsync(One, _ => FailB(), _ => FailA()));
        await _log.OutcomeAsync("finally", () => Safe.FinallyAsync(FailA, FailB));
        await _log.OutcomeAsync("onException", () => Safe.OnExceptionAsync(FailA, FailB));
        await _log.OutcomeAsync("body-ok", () => Safe.BracketAsync(One, _ => FailB(), _ => One()));
        _log.Are("bracket throws A; bracketOnError throws A; finally throws A; onException throws A; body-ok throws B");
    }

    [Fact]
    [Trait("Row", "R34")]
    public async Task Bracket_ReleaseThrows_LosesNeitherError()
    {
        Describe(await Record.ExceptionAsync(() => Cleanup.BracketAsync(One, _ => FailB(), _ => One())));
        Describe(await Record.ExceptionAsync(() => Cleanup.BracketAsync(One, _ => FailB(), _ => FailA())));
        Describe(await Record.ExceptionAsync(() => Safe.BracketAsync(One, _ => FailB(), _ => FailA())));
        Describe(Record.Exception(() => Cleanup.Finally(() => throw new AException(), () => throw new BException())));
        Describe(Record.Exception(() => Safe.Finally(() => throw new AException(), () => throw new BException())));
        foreach (var fiber in new[] { await Parked(() => Cleanup.FinallyAsync(Forever, FailB)), await Parked(() => Safe.FinallyAsync(Forever, FailB)) })
        {
            await fiber.CancelAsync().Bounded();
            Describe(await Record.ExceptionAsync(fiber.JoinAsync));
        }

        _log.Are("B over []; B over [A]; A over [B]; B over [A]; A over [B]; B over [ThreadKilled]; ThreadKilled over [B]");

        void Describe(Exception error) => _log.Add($"{Events.NameOf(error)} over [{string.Concat(error.GetSuppressed().Select(Events.NameOf))}]");
    }

    [Fact]
    [Trait("Row", "base.bracket.acquire-throws")]
    public async Task Bracket_AcquireThrows_RunsNothingElse()
    {
        await _log.OutcomeAsync("bracket", () => Cleanup.BracketAsync(FailA, () => _log.AddAsync("release"), () => _log.AddAsync("body")));
        _log.Are("bracket throws A");
    }

    [Fact]
    public async Task Bracket_KilledDuringAcquire_ReleasesWithoutUsing()
    {
        await InFiber(() => _log.OutcomeAsync("bracket", () => Cleanup.BracketAsync(
            () => Task.FromResult(MakePending()), _ => _log.AddAsync("release"), _ => _log.AddAsync("use"))));
        _log.Are("release; bracket throws ThreadKilled");
    }

    [Fact]
    public async Task BracketOnError_SucceedingWithAKillPending_HandsTheResourceOn()
    {
        await InFiber(() => _log.OutcomeAsync("bracket", () => Cleanup.BracketOnErrorAsync(One, _ => _log.AddAsync("release"), resource =>
        {
            _ = MakePending();
            return Task.FromResult(resource);
        })));
        _log.Are("bracket=1");
    }

    [Fact]
    public void Bracket_RunAgainWithStepsThatSetAnAsyncLocal_KeepsEachValueAndMask()
    {
        var local = new AsyncLocal<int>();
        foreach (var sets in new[] { false, false, true, true })
        {
            Safe.Bracket(() => Step(sets), _ => Step(sets), _ => Step(sets));
            Step(sets: false);
        }

        _log.Are("0M; 0U; 0X; 0U; 0M; 0U; 0X; 0U; 0M; 1U; 2X; 3U; 3M; 4U; 5X; 6U");

        int Step(bool sets)
        {
            _log.Add($"{local.Value}{"UMX"[(int)Masking.State]}");
            return sets ? ++local.Value : 0;
        }
    }

    [Fact]
    public async Task Finally_BodyThrows_KeepsTheStackTrace()
    {
        var error = await Assert.ThrowsAsync<AException>(() => Cleanup.FinallyAsync(FailA, async () => await Task.Yield()));
        Assert.Contains(nameof(FailA), error.StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Row", "R35")]
    public async Task EveryBracket_HoweverTheBodyEnds_DisposesOnceBeforeReturning()
    {
        Func<Counter, Func<Task>, Task>[] brackets =
        [
            (count, use) => Cleanup.UsingAsync(() => new Plain(count), _ => use()),
            (count, use) => Cleanup.UsingAsync(() => new Asynchronous(count), _ => use()),
            (count, use) => Cleanup.UsingAsync(() => new Both(count), _ => use()),
            (count, use) => Cleanup.UsingAsync(() => Task.FromResult(new Plain(count)), _ => use()),
            (count, use) => Cleanup.UsingAsync(() => Task.FromResult(new Asynchronous(count)), _ => use()),
            (count, use) => Cleanup.UsingAsync(() => Task.FromResult(new Both(count)), _ => use()),
            (count, use) => Safe.UsingAsync(() => new Plain(count), _ => use()),
            (count, use) => Safe.UsingAsync(() => Task.FromResult(new Both(count)), _ => use()),
            (count, use) => Cleanup.BracketAsync(() => Task.FromResult(new Asynchronous(count)), async held => await held.DisposeAsync(), _ => use()),
            (count, use) => Task.Run(() => Cleanup.Bracket(() => new Plain(count), held => held.Dispose(), _ => use().GetAwaiter().GetResult())),
            (count, use) => Task.Run(() => Safe.Bracket(() => new Plain(count), held => held.Dispose(), _ => use().GetAwaiter().GetResult())),
        ];
        (Func<Task> Use, Type? Error)[] endings =
        [
            (Nothing, null),
            (() => throw new AException(), typeof(AException)),
            (() => Task.WhenAll(MakePending(), Forever()), typeof(ThreadKilledException)),
        ];
        foreach (var bracket in brackets)
        {
            foreach (var (use, error) in endings)
            {
                var count = new Counter();
                Assert.Equal(error, (await Record.ExceptionAsync(() => InFiber(() => bracket(count, use))))?.GetType());
                Assert.Equal(1, count.Disposals);
            }
        }
    }

    [Fact]
    [Trait("Row", "base.withfile.closes-on-error")]
    public async Task WithFile_BodyThrows_FlushesAndCloses()
    {
        var path = Path.GetTempFileName();
        try
        {
            Stream leaked = Stream.Null;
            await _log.OutcomeAsync("withFile", () => Cleanup.WithFileAsync(path, FileMode.Create, FileAccess.Write, file =>
            {
                leaked = file;
                file.Write("abc"u8);
                return FailA();
            }));
            _log.Add($"closed={!leaked.CanWrite}; content={await File.ReadAllTextAsync(path)}");
            await _log.OutcomeAsync("write", () => leaked.WriteAsync(new byte[1]).AsTask());
            _log.Are("withFile throws A; closed=True; content=abc; write throws ObjectDisposed");
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Fact]
    public async Task WithFile_ClosingFailsToo_ThatErrorWinsExceptUnderSafe()
    {
        var path = Path.GetTempFileName();
        try
        {
            var closing = await Assert.ThrowsAnyAsync<SystemException>(() => Cleanup.WithFileAsync(path, FileMode.Create, FileAccess.Write, SpoilAsync));
            Assert.IsType<AException>(Assert.Single(closing.GetSuppressed()));

            var body = await Assert.ThrowsAsync<AException>(() => Safe.WithFileAsync(path, FileMode.Create, FileAccess.Write, SpoilAsync));
            Assert.IsType(closing.GetType(), Assert.Single(body.GetSuppressed()));
        }
        finally
        {
            File.Delete(path);
        }

        static Task SpoilAsync(FileStream file)
        {
            // The byte is buffered, and no file system can flush it to there.
            file.Position = long.MaxValue;
            file.WriteByte(1);
            return FailA();
        }
    }

    [Fact]
    public async Task BracketOnError_WithNoResource_ReleasesOnlyAfterAFailure()
    {
        await _log.OutcomeAsync("base", () => Cleanup.BracketOnErrorAsync(Nothing, ReleaseAsync, One));
        await _log.OutcomeAsync("base", () => Cleanup.BracketOnErrorAsync(Nothing, ReleaseAsync, Nothing));
        await _log.OutcomeAsync("base", () => Cleanup.BracketOnErrorAsync(Nothing, ReleaseAsync, FailA));
        await _log.OutcomeAsync("safe", () => Safe.BracketOnErrorAsync(Nothing, ReleaseAsync, One));
        await _log.OutcomeAsync("safe", () => Safe.BracketOnErrorAsync(Nothing, ReleaseAsync, Nothing));
        await _log.OutcomeAsync("safe", () => Safe.BracketOnErrorAsync(Nothing, ReleaseAsync, FailA));
        _log.Are("base=1; base returns; release=MaskedInterruptible; base throws A; safe=1; safe returns; release=MaskedUninterruptible; safe throws A");

        Task ReleaseAsync() => _log.StateAsync("release");
    }

    private static async Task FailA()
    {
        await Task.Yield();
        throw new AException();
    }

    private static Task FailB() => throw new BException();

    private async Task WaitWithKillPendingAsync(int resource)
    {
        _ = MakePending();
        _log.Add("before");
        await AfterASecond(time => Fiber.DelayAsync(Second, time));
        _log.Add("after");
    }

    private sealed class Counter
    {
        public int Disposals { get; set; }
    }

    private sealed class Plain(Counter count) : IDisposable
    {
        public void Dispose() => count.Disposals++;
    }

    private class Asynchronous(Counter count) : IAsyncDisposable
    {
        public async ValueTask DisposeAsync()
        {
            await Task.Yield();
            count.Disposals++;
        }
    }

    private sealed class Both(Counter count) : Asynchronous(count), IDisposable
    {
        public void Dispose() => Assert.Fail("The asynchronous form comes first.");
    }
}
