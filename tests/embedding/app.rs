//! A program with a device and error handlers of its own.

use std::sync::{Arc, Mutex};

use adepbx::{Gpu, Optimizer, Outcome, Precision, Problem, Session, Status, wgpu};

/// Far more frames than any test needs, so that a session that never ends fails instead of hanging.
pub const FRAMES: usize = 10_000;

pub struct App {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// What reached the app's handlers. A test fails if it leaves anything here.
    heard: Arc<Mutex<Vec<String>>>,
}

impl App {
    pub fn new() -> Self {
        Self::open(wgpu::Limits::default(), Precision::F32)
    }

    pub fn open(limits: wgpu::Limits, precision: Precision) -> Self {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        let instance = wgpu::Instance::new(descriptor.with_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let descriptor = wgpu::DeviceDescriptor {
            required_features: precision.features(),
            required_limits: limits.or_worse_values_from(&adapter.limits()),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        let heard = Arc::new(Mutex::new(Vec::new()));
        let (errors, losses) = (heard.clone(), heard.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            errors.lock().unwrap().push(error.to_string());
        }));
        device.set_device_lost_callback(move |reason, _| {
            losses.lock().unwrap().push(format!("lost: {reason:?}"));
        });
        Self {
            device,
            queue,
            heard,
        }
    }

    pub fn take_heard(&self) -> Vec<String> {
        std::mem::take(&mut self.heard.lock().unwrap())
    }

    pub fn gpu(&self) -> Gpu {
        Gpu::from_device(self.device.clone(), self.queue.clone())
    }

    pub fn optimizer<'a>(&self, problem: Problem<'a>) -> Optimizer<'a> {
        crate::optimizer(problem).device(self.gpu())
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Submits, and waits as presenting a frame would.
    pub fn submit(&self, encoder: wgpu::CommandEncoder) {
        self.queue.submit([encoder.finish()]);
        self.idle();
    }

    pub fn idle(&self) {
        let wait = wgpu::PollType::wait_indefinitely();
        self.device.poll(wait).unwrap();
    }

    pub fn frame(&self, session: &mut Session) -> adepbx::Result<Status> {
        let mut encoder = self.encoder();
        let status = session.record(&mut encoder);
        self.submit(encoder);
        status
    }

    pub fn record_to_end(&self, session: &mut Session) -> Outcome {
        assert!((0..FRAMES).any(|_| self.frame(session).unwrap() == Status::Finished));
        session.run().unwrap()
    }

    pub fn buffer(&self, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    /// A whole buffer, as an `array<Real>`.
    pub fn read(&self, buffer: &wgpu::Buffer, precision: Precision) -> Vec<f64> {
        let staging = self.buffer(buffer.size(), wgpu::BufferUsages::MAP_READ);
        let mut encoder = self.encoder();
        encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, buffer.size());
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., Result::unwrap);
        self.submit(encoder);
        let bytes = staging.get_mapped_range(..).unwrap();
        let real = |bytes: &[u8]| match precision {
            Precision::F32 => bytemuck::pod_read_unaligned::<f32>(bytes).into(),
            _ => bytemuck::pod_read_unaligned::<f64>(bytes),
        };
        bytes.chunks(precision.bytes()).map(real).collect()
    }
}

impl Drop for App {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.take_heard(), [""; 0], "the app's handlers were called");
        }
    }
}
