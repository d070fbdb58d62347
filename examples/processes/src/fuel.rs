//! Cars fill up at two pumps from one tank. When that is low, a truck is called to fill it.

use devs_core::process::*;
use devs_core::rand_distr::{Exp, Uniform};

async fn car(pumps: Resource, tank: Container) -> Outcome {
    let (arrived, litres) = (now(), sample(Uniform::new(20.0, 50.0)?));
    let _pump = pumps.request().await?;
    tank.get(litres).await?;
    hold(litres / 10.0).await?;
    record("stay", (now() - arrived).as_f64());
    Ok(())
}

async fn truck(tank: Container, deliveries: Counter) -> Outcome {
    loop {
        until(|| tank.level() < 500.0).await?;
        hold(45).await?;
        tank.put(tank.capacity() - tank.level()).await?;
        deliveries.add(1);
    }
}

pub async fn station() -> Outcome {
    let (pumps, tank) = (Resource::new("pumps", 2), Container::new("tank", 3000.0, 3000.0));
    spawn(truck(tank, Counter::new("deliveries")));
    loop {
        hold(sample(Exp::new(1.0 / 3.0)?)).await?;
        spawn(car(pumps, tank));
    }
}
