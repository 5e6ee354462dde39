using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>The bind workloads. Each operation builds a program and runs it.</summary>
internal static class Binds
{
    // LanguageExt nests its binds on the stack, so a far longer program would overflow it.
    public const int Steps = 1000;

    private const string OverState = "Stm, StateT over IO", Awaiting = "async ValueTask";

    public static IEnumerable<Workload> All()
    {
        yield return Of(
            "bind",
            "one turn of a recursive loop of 1,000 binds.",
            [
                Running(Names.LanguageExt, LanguageExtPrograms.Loop),
                Running(Ours, IOPrograms.Loop),
                Running(OverState, IOPrograms.LoopOverState),
                new Managed(Awaiting, () => new AsyncJob(AwaitEachAsync)),
            ]);

        yield return Of(
            "bind-object",
            "the same with results of a reference type, whose generic code the runtime shares.",
            [Running(Names.LanguageExt, LanguageExtPrograms.Walk), Running(Ours, IOPrograms.Walk)]);

        yield return Of(
            "bind-chain",
            "one link of a chain of 1,000 binds that is built in full and then run.",
            [Running(Names.LanguageExt, LanguageExtPrograms.Chain), Running(Ours, IOPrograms.Chain)]);

        yield return Of(
            "bind-query",
            "one turn of a recursive query that calls a delegate.",
            [Running(Names.LanguageExt, LanguageExtPrograms.Query), Running(Ours, IOPrograms.Query)]);
    }

    private static Workload Of(string name, string description, Contender[] contenders) => new(name, description, contenders)
    {
        ItemsPerOperation = Steps,
        Expected = operations => (long)operations * Steps,
        Targets = [new RatioTarget(Ours, [Names.LanguageExt], Must: 0.33, Aim: 0.15)],
    };

    private static Managed Running(string name, Func<long> program) => new(name, () => new RepeatJob(program));

    private static async Task<int> AwaitEachAsync()
    {
        var count = 0;
        while (count < Steps)
        {
            count = await NextAsync(count);
        }

        return count;

        static async ValueTask<int> NextAsync(int count) => await new ValueTask<int>(count + 1);
    }
}
