namespace Stm.Analyzers.Tests;

public class FiberTests
{
    [Theory]
    [InlineData("Atomic.Run(tx => { tx.OnCommit([|async|] () => await Task.Yield()); });")]
    [InlineData("async void Work() => await Task.Yield(); Fiber.ForkThread([|Work|]);")]
    [InlineData("async void Save() => await Task.Yield(); Atomic.Run(tx => tx.OnCommit([|Save|]));")]
    [InlineData("Cleanup.Finally(() => 1, [|async|] () => await Task.Yield());")]
    public Task AsyncFunction_ThatNothingAwaits_IsFlagged(string code) => Snippet.FlagsAsync("STM008", code);

    [Fact]
    public async Task AsyncLambda_GivenToForkThread_IsRefusedAsWellAsFlagged()
    {
        var diagnostics = await Snippet.DiagnoseAsync("Fiber.ForkThread(async () => await Task.Yield());");

        Assert.Equal(["CS0619", "STM008"], diagnostics.Select(diagnostic => diagnostic.Id));
    }

    [Theory]
    [InlineData("Fiber.Fork(async () => await Task.Yield()); Fiber.ForkThread(() => { });")]
    [InlineData("Atomic.Run(tx => { tx.OnCommit(() => Fiber.Fork(async () => await Task.Yield())); });")]
    [InlineData("void OnCommit(Action action) { } OnCommit(async () => await Task.Yield());")]
    public Task AsyncFunction_ThatIsAwaited_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);

    [Theory]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } [|catch|] { } });")]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } catch (IOException) { throw; } [|catch|] (Exception e) { Console.WriteLine(e); } });")]
    [InlineData("Fiber.ForkThread(() => { try { Fiber.Checkpoint(); } [|catch|] (Exception) { } });")]
    [InlineData("await Fiber.TimeoutAsync(TimeSpan.Zero, async () => { try { await Pending; } [|catch|] { } });")]
    [InlineData("Fiber.Fork(() => Masking.MaskAsync(async restore => { try { await Pending; } [|catch|] { } }));")]
    [InlineData("Fiber.Fork(WorkAsync); async Task WorkAsync() { try { await Pending; } [|catch|] { } }")]
    [InlineData("Fiber.Fork(() => this.WorkAsync(1)); } async Task WorkAsync(int n) { try { await Pending; } [|catch|] { }")]
    [InlineData("await FiberScope.RunAsync(async scope => { scope.Fork(async () => { try { await Pending; } [|catch|] { } }); await Pending; });")]
    [InlineData("await Fiber.FirstSuccessAsync(() => Pending, async () => { try { return await Pending; } [|catch|] { return 0; } });")]
    public Task CatchAll_InAFibersBody_IsFlagged(string code) => Snippet.FlagsAsync("STM009", code);

    [Theory]
    [InlineData("try { await Pending; } catch { }")]
    [InlineData("await WorkAsync(); async Task WorkAsync() { try { await Pending; } catch { } }")]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } catch (IOException) { } });")]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } catch (Exception e) when (e is not OperationCanceledException) { } });")]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } catch { Console.WriteLine(); throw; } });")]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } catch (Exception e) { System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(e); } });")]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } catch (OperationCanceledException) { throw; } catch { } });")]
    [InlineData("Fiber.Fork(async () => { try { await Pending; } catch (ThreadKilledException) { } });")]
    [InlineData("""Fiber.Fork(async () => { try { _ = int.Parse("a"); } catch { } await Pending; });""")]
    [InlineData("Fiber.Fork(() => Masking.UninterruptibleMaskAsync(async restore => { try { await Pending; } catch { } }));")]
    [InlineData("Fiber.Fork(() => Cleanup.FinallyAsync(() => Task.CompletedTask, async () => { try { await Pending; } catch { } }));")]
    public Task Catch_ThatCannotSwallowAKill_IsLeftAlone(string code) => Snippet.IsCleanAsync(code);

    [Theory]
    [InlineData("try { } finally { await [|Fiber.DelayAsync(TimeSpan.Zero)|]; [|Snap.Write(1)|]; }")]
    [InlineData("Fiber.Checkpoint(); void Close() { try { } finally { [|Atomic.RunOrJoin(tx => tx.Retry())|]; } }")]
    [InlineData("Fiber.Fork(() => Masking.MaskAsync(restore => restore.RunAsync(async () => { try { await Pending; } finally { [|Atomic.Run(tx => 1)|]; } })));")]
    [InlineData("Fiber.Checkpoint(); } class A : IDisposable { void IDisposable.Dispose() => [|new MVar<int>().Put(1)|]; } void Other() {")]
    [InlineData("Fiber.Checkpoint(); } class A { public static int N = [|Atomic.Run(tx => 1)|]; static A() => [|Fiber.Checkpoint()|]; } void Other() {")]
    [InlineData("Fiber.Checkpoint(); int Load() => Atomic.Run(tx => 1); _ = new Lazy<int>([|Load|]); _ = new Lazy<int>(Load, LazyThreadSafetyMode.PublicationOnly);")]
    public Task SafePoint_InCodeThatMustFinish_IsFlagged(string code) => Snippet.FlagsAsync("STM015", code);

    [Fact]
    public Task SafePoint_InAProjectWithNoFibers_IsLeftAlone() => Snippet.IsCleanAsync("try { } finally { Atomic.Run(tx => 1); }");

    [Theory]
    [InlineData("await Fiber.TimeoutAsync(TimeSpan.Zero, async token => { await [|File.ReadAllTextAsync(\"a\")|].ConfigureAwait(false); await Task.Delay(1).WaitAsync(token); });")]
    [InlineData("var channel = Channel.CreateUnbounded<int>(); await Fiber.TimeoutAsync(TimeSpan.Zero, () => [|channel.Reader.ReadAsync()|]);")]
    [InlineData("async Task Work() => await Task.Delay(1); await Fiber.TimeoutAsync(TimeSpan.Zero, [|Work|]);")]
    [InlineData("await Fiber.TimeoutAsync(TimeSpan.Zero, () => Cleanup.FinallyAsync(() => [|Task.Delay(1)|], () => Task.Delay(2)));")]
    [InlineData("await Fiber.TimeoutAsync(TimeSpan.Zero, () => Fiber.TimeoutAsync(TimeSpan.Zero, () => [|Task.Delay(1)|]));")]
    [InlineData("var slots = new SemaphoreSlim(0); await Fiber.TimeoutAsync(TimeSpan.Zero, [|slots.WaitAsync|]);")]
    public Task Wait_WithNoTokenUnderATimeout_IsFlagged(string code) => Snippet.FlagsAsync("STM016", code);

    [Theory]
    [InlineData("async Task Serve() => await Pending; await Fiber.TimeoutAsync(TimeSpan.Zero, async () => { _ = [|Serve()|]; [|Task.Run(Serve)|]; await Pending; });")]
    public Task Task_LeftRunningUnderATimeout_IsFlagged(string code) => Snippet.FlagsAsync("STM017", code);
}
