using LanguageExt;
using static LanguageExt.Prelude;

namespace Stm.Bench;

/// <summary>The programs of <see cref="Binds"/> in LanguageExt's <c>Eff</c>, its synchronous effect type.</summary>
internal static class LanguageExtPrograms
{
    public static long Loop()
    {
        return From(0).Run().ThrowIfFail();

        static Eff<int> From(int count) => count == Binds.Steps ? SuccessEff(count) : SuccessEff(count + 1).Bind(From);
    }

    public static long Walk()
    {
        return From(Link.First).Run().ThrowIfFail().Index;

        static Eff<Link> From(Link link) => link.Next is null ? SuccessEff(link) : SuccessEff(link.Next).Bind(From);
    }

    public static long Chain()
    {
        var chain = SuccessEff(0);
        for (var i = 0; i < Binds.Steps; i++)
        {
            chain = chain.Bind(count => SuccessEff(count + 1));
        }

        return chain.Run().ThrowIfFail();
    }

    public static long Query()
    {
        return From(Binds.Steps).Run().ThrowIfFail();

        static Eff<int> From(int left) => left == 0
            ? SuccessEff(0)
            : from one in Eff(() => 1)
              from rest in From(left - 1)
              select one + rest;
    }
}
