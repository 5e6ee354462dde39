using Stm.Effects;

namespace Stm.Bench;

using Counter = StateT<int, IO>;

/// <summary>The programs of <see cref="Binds"/> in Stm.Effects. Each counts its steps.</summary>
internal static class IOPrograms
{
    public static long Loop()
    {
        return From(0).RunBlocking();

        static Eff<IO, int> From(int count) => count == Binds.Steps ? IO.Pure(count) : IO.Pure(count + 1).Bind(From);
    }

    public static long Walk()
    {
        return From(Link.First).RunBlocking().Index;

        static Eff<IO, Link> From(Link link) => link.Next is null ? IO.Pure(link) : IO.Pure(link.Next).Bind(From);
    }

    public static long LoopOverState()
    {
        return From(0).EvalState(0).RunBlocking();

        static Eff<Counter, int> From(int count) => count == Binds.Steps ? Counter.Pure(count) : Counter.Pure(count + 1).Bind(From);
    }

    public static long Chain()
    {
        var chain = IO.Pure(0);
        for (var i = 0; i < Binds.Steps; i++)
        {
            chain = chain.Bind(count => IO.Pure(count + 1));
        }

        return chain.RunBlocking();
    }

    public static long Query()
    {
        return From(Binds.Steps).RunBlocking();

        static Eff<IO, int> From(int left) => left == 0
            ? IO.Pure(0)
            : from one in IO.From(() => 1)
              from rest in From(left - 1)
              select one + rest;
    }
}
